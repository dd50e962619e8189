"""Workbooks: .xlsx, .ods and .xls to grids, and sheets to .xlsx."""
