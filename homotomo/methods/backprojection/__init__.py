"""Filtered back-projection, and the choice of its cutoff."""
