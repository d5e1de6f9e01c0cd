"""Samples, their phases and their summary; reading and checking measured files."""
