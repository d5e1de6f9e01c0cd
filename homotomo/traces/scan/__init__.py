"""The phases of a scan that did not record them, from the running mean and variance."""
