"""What is worked out from estimates: orders, errors, distances and verdicts."""
