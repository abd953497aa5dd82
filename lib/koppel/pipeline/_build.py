"""What make does once the environment stands: `python -m koppel.pipeline._build [DATA [PART]]`."""

import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from koppel._errors import InputError, unknown
from koppel._paths import MEASURED, REPORTS, ROOT
from koppel.data.sources import check_edition
from koppel.pipeline._chapters import Notebook, chapters
from koppel.pipeline._exit import exit_status
from koppel.pipeline._imports import import_jsonschema_lightly
from koppel.pipeline._processes import job_count, python
from koppel.pipeline._run import RunError
from koppel.pipeline._stamps import Stamp, chapter_stamp, data_stamp, edition_of, site_stamp
from koppel.report._gather import Entry, gather


def make(data: str = "standard", part: str | None = None) -> None:
    """Bring one part or all up to date, and gather the report if no chapter is left behind."""
    check_edition(data)
    notebooks = chapters()
    parts = dict.fromkeys(notebook.part for notebook in notebooks)
    if part is not None and part not in parts:
        raise InputError(unknown("part", part, parts))
    build([notebook for notebook in notebooks if part in (None, notebook.part)], data)
    folder = REPORTS if data == "standard" else MEASURED
    shown = folder.relative_to(ROOT).as_posix()
    stamps = {notebook.name: chapter_stamp(notebook, data) for notebook in notebooks}
    if behind := [name for name, stamp in stamps.items() if not stamp.is_fresh()]:
        _say(f"{shown}/README.md is left as it is until make has run: {', '.join(behind)}")
        return
    entries = [Entry(n.name, n.title, n.path, stamps[n.name].folder, n.part) for n in notebooks]
    import_jsonschema_lightly()  # for the scorecard's chart
    changed = gather(entries, folder, data)
    _say(f"Wrote {shown}/README.md and what it links to" if changed else f"{shown}/ is up to date")
    if not (site := site_stamp(stamps.values(), folder / "site", data)).is_fresh():
        from koppel.report.site import write_site  # slow to import

        write_site(entries, site.folder, data)
        site.renew()
        _say(f"Wrote the site: open {shown}/site/index.html")


def build(notebooks: Sequence[Notebook], data: str = "standard") -> None:
    """Prepare the data and run those chapters that are out of date, several at a time."""
    # The measured edition's files may lie in a mirror, which no stamp watches.
    if not (prepared := data_stamp()).is_fresh() or data != "standard":
        _say(f"Preparing the {data} edition")
        if subprocess.run(python("koppel.data._prepare", data), cwd=ROOT).returncode:
            raise RunError(f"the {data} edition could not be prepared")
        prepared.renew()
    stamps = {notebook.name: chapter_stamp(notebook, data) for notebook in notebooks}
    editions = {notebook.name: edition_of(notebook, data) for notebook in notebooks}
    # Later chapters tend to take longer, and should not be left to run alone at the end.
    waiting = [notebook for notebook in reversed(notebooks) if not stamps[notebook.name].is_fresh()]
    total, jobs, failed = len(waiting), job_count(), []
    running: dict[Future[tuple[bool, str]], Notebook] = {}
    with ThreadPoolExecutor(jobs) as pool:
        while waiting or running:
            while waiting and len(running) < jobs:
                waiting.remove(one := _next(waiting, running.values()))
                running[pool.submit(_run, one.name, stamps[one.name], editions[one.name])] = one
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                name, (succeeded, report) = running.pop(future).name, future.result()
                _say(f"[{total - len(waiting) - len(running)}/{total}] {name} {report}")
                if not succeeded:
                    failed.append(name)
    if failed:
        raise RunError(f"failed: {', '.join(failed)}")


def _next(waiting: Sequence[Notebook], running: Iterable[Notebook]) -> Notebook:
    """Rather one of another study: two of the same would both compile its kernels."""
    busy = {study for notebook in running for study in notebook.studies}
    return next((notebook for notebook in waiting if not notebook.studies & busy), waiting[0])


def _run(name: str, stamp: Stamp, data: str) -> tuple[bool, str]:
    _say(f"Running {name}")
    start = time.monotonic()
    command = python("koppel", "run", name, "--out", str(stamp.folder))
    if data != "standard":
        command += ["-p", "data", data]
    process = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    if process.returncode:
        return False, f"FAILED\n{process.stderr.rstrip()}"
    stamp.renew()
    return True, f"took {time.monotonic() - start:.0f} s"


def _say(text: str) -> None:
    print(f"{text}\n", end="", flush=True)  # one write, as threads share the terminal


if __name__ == "__main__":
    sys.exit(exit_status(lambda: make(*sys.argv[1:])))
