"""Mathematics that knows nothing of samples: the photon-number basis and special functions."""
