"""Bytes in, readings out; and rows out as CSV or a workbook."""
