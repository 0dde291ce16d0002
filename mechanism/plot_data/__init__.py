"""Which numbers does a plot need? Pixels and sentences are in `layouts`."""
