"""Rows of cells in text, as text files, sheets and LabVIEW files all hold them."""
