"""What every layer uses: array types, checks of input, doubts, caches and text."""
