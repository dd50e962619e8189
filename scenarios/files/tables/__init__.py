"""Between bytes and rows: encodings, CSV, workbooks, headers, and which rows count."""
