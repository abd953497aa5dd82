"""The plan, and the energy, peaks and costs that it leads to in each year."""
