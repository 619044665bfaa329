"""TODO: map this folder."""
