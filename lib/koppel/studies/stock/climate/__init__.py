"""Where the homes stand, their weather, and the PV and wind power that it gives."""
