"""A plant's hours at given prices: what each flow costs, and a schedule with its checks."""
