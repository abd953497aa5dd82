"""One pass through the years by fixed priorities.

`state` is what a step reads and writes, `modules` are the report's eleven rules, `loop` runs them
in order, and `engine` turns a scenario into the loop's records.
"""
