"""The functions that users call from Python. Only these turn doubts into Python warnings."""
