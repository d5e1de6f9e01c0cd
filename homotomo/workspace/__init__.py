"""A lab's runs: keeping them in a folder, telling them apart, following and comparing them."""
