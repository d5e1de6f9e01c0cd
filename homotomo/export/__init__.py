"""Results as the bytes of files: tables, figures, the saved analysis, and Python to repeat it."""
