"""The polynomial series of Benichi and Furusawa, and the choice of its orders."""
