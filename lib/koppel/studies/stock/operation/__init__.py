"""A scenario, and how its heating systems, stores and plants run through a year."""
