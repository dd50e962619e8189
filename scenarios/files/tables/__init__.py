"""From a grid to rows: headers, which column gives which field, and what is in doubt."""
