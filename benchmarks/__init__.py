"""Speed and accuracy against the targets. Run `python -m benchmarks` in the checkout."""
