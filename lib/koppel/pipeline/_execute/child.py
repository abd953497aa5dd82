"""The process that runs one notebook with no kernel."""

import atexit
import gc
import os
import sys
from pathlib import Path

from koppel.pipeline._imports import import_jsonschema_lightly
from koppel.pipeline._processes import receive_task


def main() -> None:
    notebook, parameters, target = receive_task()
    # Imports make a million objects that stay, which the collector would search again and again.
    gc.set_threshold(100_000, 20, 20)
    import_jsonschema_lightly()

    from koppel.pipeline._execute import engine, events
    from koppel.report._record import tell

    events.report_events(engine.shell())
    failure = engine.execute(Path(notebook).read_text(encoding="utf-8"), parameters, Path(target))
    gc.freeze()  # or the next line would search them all
    engine.shell().reset()  # closes the files that the notebook left open
    tell(*(("error", failure.traceback) if failure else ("done", "")))


if __name__ == "__main__":
    main()
    atexit._run_exitfuncs()
    sys.stderr.flush()
    os._exit(0)  # taking the libraries apart would cost a third of a second
