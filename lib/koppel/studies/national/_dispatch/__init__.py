"""One pass through the years by fixed priorities.

`modules` are the report's eleven rules, `loop` runs them in order, and `engine` turns a scenario
into the loop's records.
"""
