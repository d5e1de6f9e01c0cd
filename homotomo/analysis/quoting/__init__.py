"""The one table of numbers to quote, which every front end shows."""
