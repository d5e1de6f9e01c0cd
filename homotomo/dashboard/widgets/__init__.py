"""Controls, plots and markup, from which the views are built."""
