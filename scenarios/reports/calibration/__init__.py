"""A calibration for its reader: in the terminal, as JSON and as a page."""
