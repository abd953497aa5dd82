"""Executing a notebook with papermill.

`parent` runs it in a Jupyter `kernel` if it needs one, and else by our `engine` in a `child`
process. It follows the notebook's `events`, to show its `progress` and to draw its figures.
"""
