"""Following a running notebook, and telling the terminal what takes the time."""

import json
import sys
import threading
import time
from collections import deque
from pathlib import Path

from koppel._notes import printable
from koppel.pipeline._chapters import Notebook

_TICK_S = 0.05
_QUIET_S = 4  # on a terminal, where one line is rewritten
_LOG_EVERY_S = 30  # elsewhere
_COMPILING = "koppel: compiling the model for this machine, which later runs need not do"


class Progress:
    """While it is entered, it reads the events that the notebook tells."""

    def __init__(self, notebook: Notebook, events: Path) -> None:
        self.cell = 0
        """The number of the code cell that began last."""
        self.told: dict[str, str] = {}
        """The last event of each kind."""
        self.warnings: list[str] = []
        self.figures = deque[str]()
        """Those that wait to be drawn."""
        self.sources = [cell["source"] for cell in notebook.written_cells if cell["type"] == "code"]
        self._name, self._events, self._seen, self._shown = notebook.name, events, 0, ""
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._follow, daemon=True)

    def __enter__(self) -> "Progress":
        self._events.touch()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        self._read()
        self._show("")

    def _follow(self) -> None:
        start, logged = time.monotonic(), 0.0
        while not self._stop.wait(_TICK_S):
            self._read()
            seconds = time.monotonic() - start
            line = f"{self._name}: cell {self.cell} of {len(self.sources)}, {seconds:.0f} s"
            if sys.stderr.isatty() and seconds > _QUIET_S:
                self._show(line)
            elif seconds - logged > _LOG_EVERY_S:
                self._say(f"koppel: {line}")
                logged = seconds

    def _read(self) -> None:
        with self._events.open("rb") as file:
            file.seek(self._seen)
            lines = file.read().split(b"\n")[:-1]  # the last is not whole yet
        for kind, text in map(json.loads, lines):
            if kind == "cell" and text in self.sources[self.cell :]:
                self.cell = self.sources.index(text, self.cell) + 1
            elif kind == "figure":
                self.figures.append(text)
            elif kind == "compiling" and kind not in self.told:
                self._say(_COMPILING)
            elif kind == "warning" and text not in self.warnings:
                self.warnings.append(text)
                self._say(f"koppel: {printable(text)}")
            self.told[kind] = text
        self._seen += sum(len(line) + 1 for line in lines)

    def _say(self, line: str) -> None:
        self._show("")
        print(line, file=sys.stderr, flush=True)

    def _show(self, line: str) -> None:
        if line != self._shown:
            print(f"\r{line:<{len(self._shown)}}\r", end="", file=sys.stderr, flush=True)
        self._shown = line
