"""The figure for a paper. All but `design` load matplotlib, so import them only on demand."""
