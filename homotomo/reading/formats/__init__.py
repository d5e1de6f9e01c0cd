"""Bytes to named tables, one file for each format. No physics happens here."""
