"""The HTML report: one file, with its data, script and style inside."""
