"""What comes after an estimate: its numbers, errors, distances and verdicts."""
