"""Samples, their phases, their summary, their calibration and their checks."""
