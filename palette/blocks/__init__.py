"""A file for each block: its ports, its parameters and its symbol."""
