"""The `koppel` command. Slow imports wait until a command needs them."""

import argparse
import ast
import gc
import sys
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel._paths import IN_CHECKOUT
from koppel.data.sources import EDITIONS
from koppel.pipeline._chapters import chapter, chapter_or_file, chapters
from koppel.pipeline._exit import exit_status
from koppel.pipeline._init import init
from koppel.pipeline._processes import job_count
from koppel.pipeline._run import run

__all__ = ["main"]

_READING = {
    "timezone": ("ZONE", "of stamps that name none: Europe/Berlin, UTC, UTC+1, 'solar 9.55'"),
    "unit": ("UNIT", "of columns that name none: kW, kWh (per interval), or 'load=MW, T=degC'"),
    "column": ("NAME", "read only this column"),
    "stamps": ("start|end", "which end of its interval a stamp marks"),
    "date_order": ("dmy|mdy|ymd", "how to read 01/02/2024"),
    "decimal": ("point|comma", "the decimal mark"),
    "sheet": ("NAME", "the sheet of a workbook, or the file in a zip archive"),
    "cumulative": ("true|false", "whether energies or volumes are a meter's running total"),
    "year": ("YEAR", "of bare values, hours of the year, or dates that name none"),
    "step": ("STEP", "of values without times, or for irregular stamps: 15min, 1h"),
    "block": ("N", "which of several tables to read, counted from 1"),
    "spikes": ("drop|keep", "whether values far beyond all others are faults"),
    "nights": ("zero", "declare the blank nights of a PV file zero"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    options = _parser().parse_args(_join_pairs(sys.argv[1:] if arguments is None else arguments))
    return exit_status(lambda: options.command(options))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="koppel", description="Coupling heat and power in a renewable Germany."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, function: Any, help: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        subparser.set_defaults(command=function)
        return subparser

    listing = command("list", _list, "show the chapters and their parameters")
    listing.add_argument("chapter", nargs="?", metavar="CHAPTER", help="explain this one's in full")

    running = command("run", _run, "execute one chapter and save its results in a folder")
    running.add_argument("chapter", metavar="CHAPTER", help="its name, or the path of a notebook")
    running.add_argument(
        "-p", action="append", default=[], metavar="NAME VALUE", help="set a parameter"
    )
    running.add_argument(
        "-f", action="append", default=[], metavar="FILE", help="parameters from YAML or TOML"
    )
    running.add_argument("--out", type=Path, metavar="DIR", help="default: results/CHAPTER")
    running.add_argument("--json", action="store_true", help="print the answer as one JSON object")

    sweeping = command("sweep", _sweep, "execute many cases and gather them in results.csv")
    sweeping.add_argument("file", type=Path, metavar="FILE", help="a sweep, or a table of cases")
    sweeping.add_argument("--out", type=Path, metavar="DIR", help="default: results/sweep-FILE")
    sweeping.add_argument("--chapter", help="the chapter, if FILE is a CSV or xlsx table")
    sweeping.add_argument("--full", action="store_true", help="also keep figures and time series")
    where = sweeping.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", help="cases at a time; default: a core each, up to 4")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    starting = command("init", _init, "make a working copy of the chapters and tables, to edit")
    starting.add_argument("folder", type=Path, metavar="DIR")

    accepting = command("accept", _accept, "store fresh outputs in the chapters, for nbval")
    accepting.add_argument("chapters", nargs="*", metavar="CHAPTER", help="default: all")

    fetching = command("fetch", _fetch, "get an edition's data, or a year of DWD's weather records")
    fetching.add_argument("what", nargs="?", default="standard", choices=[*EDITIONS, "dwd"])
    fetching.add_argument("--year", type=int, help="dwd: the year")
    fetching.add_argument(
        "--out", type=Path, metavar="DIR", help="dwd: default data/raw/downloads/dwd-YEAR"
    )

    reading = command("inspect", _inspect, "show what is understood of a file of times and values")
    reading.add_argument("file", metavar="FILE")
    for name, (value, meaning) in _READING.items():
        reading.add_argument(f"--{name.replace('_', '-')}", metavar=value, help=meaning)
    reading.add_argument(
        "--csv", action="store_true", help="print the series in UTC, and the notes to stderr"
    )
    reading.add_argument("--plot", type=Path, metavar="FILE", help="draw the series: .png or .svg")
    return parser


def _join_pairs(arguments: Sequence[str]) -> list[str]:
    """Write `-p NAME VALUE` as one word, or argparse would take "-1e3" for an option."""
    rest, joined = list(arguments), []
    while rest:
        word = rest.pop(0)
        if word == "-p" and rest:
            word, rest = "-p=" + "\0".join(rest[:2]), rest[2:]
        joined.append(word)
    return joined


def _list(options: argparse.Namespace) -> None:
    if options.chapter:
        notebook = chapter_or_file(options.chapter)
        print(f"{notebook.name}: {notebook.title}\n")
        for name, parameter in notebook.parameters.items():
            print(f"  {name}: {ast.unparse(parameter.annotation)} = {parameter.default!r}")
            if parameter.meaning:
                print(f"      {parameter.meaning}")
        return
    for part, notebooks in groupby(chapters(), lambda notebook: notebook.part):
        print(part)
        for notebook in notebooks:
            print(f"  {notebook.name}: {notebook.title}")
            print(f"      {', '.join(notebook.parameters)}")
    print("\n`koppel list CHAPTER` gives each parameter's type, default and meaning.")


def _run(options: argparse.Namespace) -> None:
    notebook = chapter_or_file(options.chapter)
    out = options.out or Path("results", notebook.name)
    gc.set_threshold(100_000)  # long tables make many objects, and no cycles
    answer = run(notebook, _from_files(options.f) | _from_pairs(options.p), out)

    from koppel.report._answer import terminal

    if options.json:
        print(terminal.as_json(answer, out))
    else:
        terminal.show(answer, out)


def _sweep(options: argparse.Namespace) -> None:
    from koppel.pipeline._sweep import run_sweep
    from koppel.pipeline._sweep.cases import read_sweep

    sweep = read_sweep(options.file.expanduser(), options.chapter)
    out = (options.out or Path("results", f"sweep-{options.file.stem}")).expanduser().resolve()
    jobs = job_count(options.jobs)
    run_sweep(sweep, out, jobs=jobs, scheduler=options.scheduler, full=options.full)


def _init(options: argparse.Namespace) -> None:
    init(options.folder.expanduser())


def _accept(options: argparse.Namespace) -> None:
    if not IN_CHECKOUT:
        raise InputError("accept: works only in a checkout of Koppel's repository")
    from koppel.pipeline._accept import accept

    accept([chapter(name) for name in options.chapters] or chapters())


def _fetch(options: argparse.Namespace) -> None:
    from koppel.pipeline._fetch import fetch

    fetch(options.what, options.year, options.out)


def _inspect(options: argparse.Namespace) -> None:
    from koppel.pipeline._inspect import inspect

    given = {name: getattr(options, name) for name in _READING}
    inspect(options.file, given, options.plot, csv=options.csv)


def _from_files(files: list[str]) -> dict[str, Any]:
    from koppel.data._mappings import read_as_written

    return {name: value for file in files for name, value in read_as_written(file).items()}


def _from_pairs(pairs: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for pair in pairs:
        name, separator, value = pair.partition("\0")
        if not separator or "=" in name:
            raise InputError(f"-p {name}: write -p NAME VALUE")
        if name in values:
            raise InputError(f"-p {name}: is given twice")
        values[name] = value
    return values
