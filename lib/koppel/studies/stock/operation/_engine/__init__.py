"""The compiled hour of the building stock: curves, their clearing and the three balances."""
