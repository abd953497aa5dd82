"""A few buildings simulated in the town's weather, and each row's weight among them."""
