"""Published against computed.

A chapter's `scoring` gives `verdicts`. The `rows` of all chapters yield the reports' `standing`,
which a `page` and the chart of `ratios` show.
"""
