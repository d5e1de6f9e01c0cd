"""A named state fitted to the samples by maximum likelihood."""
