"""Boilers, heat pumps, stores and plants, and the heating systems that are made of them."""
