"""The terms on which a plant runs: a report's scenario, or the German law in force."""
