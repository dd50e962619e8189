"""Between bytes and grids of raw values: encodings, CSV and workbooks."""
