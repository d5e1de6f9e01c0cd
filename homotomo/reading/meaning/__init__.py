"""Tables to samples: what each file, column and name stands for."""
