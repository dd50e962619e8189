"""A scenario as a workbook: a sheet for each list, and one for the single values."""
