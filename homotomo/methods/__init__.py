"""The estimators: polynomial series, back-projection and maximum likelihood."""
