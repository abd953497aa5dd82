"""Building types and their occupants, and the heat that they need in each hour."""
