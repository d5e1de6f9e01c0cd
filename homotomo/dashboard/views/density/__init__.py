"""The Numbers tab: what to quote, the density matrix and the goodness of fit."""
