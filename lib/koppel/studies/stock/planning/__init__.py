"""What a future costs, which one is cheapest, and what backup it needs."""
