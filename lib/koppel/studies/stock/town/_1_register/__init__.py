"""A planner's table, or a municipality's name, as a register of buildings."""
