"""The register of outside inputs, `data/raw/sources.toml`, and the two data editions."""

import os
import tomllib
import zipfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote

from koppel._errors import InputError, check_known, unknown
from koppel._files import draft_of
from koppel._paths import DOWNLOADS, RAW, SHIPPED
from koppel._scratch import scratch_folder
from koppel.data import _downloads
from koppel.data._downloads import MIRROR_VARIABLE, has_hash, in_mirror, or_else

__all__ = ["source_path"]

EDITIONS = ("standard", "measured")
_COPIES_URL = "https://raw.githubusercontent.com"


def check_edition(data: object) -> None:
    """Refuse a data edition that does not exist."""
    if data not in EDITIONS:
        raise InputError("data: " + unknown("edition", data, EDITIONS))


def source_path(name: str, file: str | None = None) -> Path:
    """Where a registered file lies, once its SHA-256 is checked.

    `file` picks one of a source's files, and can be left out if there is only one. A file that no
    installed package ships is looked for in `data/raw/downloads/`, then by its hash in the folder
    `KOPPEL_MIRROR`, and is otherwise downloaded. No package is imported.
    """
    register = _register()
    check_known("source", name, register)
    source = register[name]
    files = source["sha256"]
    if file is None and len(files) == 1:
        (file,) = files
    if file is None or file not in files:
        raise InputError(unknown(f"file of {name}", file, files))

    if "package" in source:
        return _installed(name, source, file)
    path = DOWNLOADS / file
    if has_hash(path, files[file]):
        return path
    if "archive" in source:
        return _extracted(source, path)
    return in_mirror(file, files[file]) or _downloaded(source, path)


def source_hashes(data: str = "standard") -> dict[str, str]:
    """The registered SHA-256 of every outside file of an edition, by "source/file"."""
    check_edition(data)
    return {
        f"{name}/{file}": digest
        for name, source in _register().items()
        if data == "measured" or "copies" not in source
        for file, digest in source["sha256"].items()
    }


def _installed(name: str, source: dict[str, Any], file: str) -> Path:
    remedy = f"Install {source['package']}=={source['version']}."
    spec = find_spec(source["package"])
    path = Path(spec.origin).parent / source["folder"] / file if spec and spec.origin else None
    if path is None or not path.is_file():
        raise InputError(f"{file} of the source {name!r} is not installed. {remedy}")
    if not has_hash(path, source["sha256"][file]):
        raise InputError(f"{path} is not the file registered in sources.toml. {remedy}")
    return path


def _extracted(source: dict[str, Any], path: Path) -> Path:
    name = source["archive"]
    ((file, sha256),) = _register()[name]["sha256"].items()
    uv = _downloads.uv_in_place_of_pip()
    if not uv or has_hash(DOWNLOADS / file, sha256) or in_mirror(file, sha256):
        with zipfile.ZipFile(source_path(name)) as archive:
            _keep(source, path.name, archive.read(f"{source['folder']}/{path.name}"))
        return path
    with scratch_folder() as scratch:
        with or_else(_by_hand(DOWNLOADS / file, sha256)):
            _downloads.unpack_wheel(uv, _register()[name]["wheel"], Path(scratch), sha256)
        # All at once, as no wheel is left to come back to.
        for other in (one for one in _register().values() if one.get("archive") == name):
            for member in other["sha256"]:
                _keep(other, member, Path(scratch, other["folder"], member).read_bytes())
    return path


def _keep(source: dict[str, Any], file: str, content: bytes) -> None:
    with draft_of(DOWNLOADS / file) as draft:
        draft.write_bytes(content)
        if not has_hash(draft, source["sha256"][file]):
            raise InputError(f"{file} in the archive is not the one in sources.toml")


def _downloaded(source: dict[str, Any], path: Path) -> Path:
    sha256 = source["sha256"][path.name]
    with or_else(_by_hand(path, sha256)):
        if "wheel" in source:
            _downloads.download_wheel(source["wheel"], path, sha256)
        else:
            base = os.environ.get("KOPPEL_COPIES_URL") or _COPIES_URL
            url = f"{base.rstrip('/')}/{quote(source['copies'][path.name])}"
            _downloads.download(url, path, sha256)
    return path


def _by_hand(path: Path, sha256: str) -> str:
    how = "from that address"
    if path.suffix == ".whl":
        how = f"with `pip download --no-deps {'=='.join(path.name.split('-')[:2])}`"
    return (
        f"Or get it on another machine {how}, and save it as {path},\n  or under any name in "
        f"the folder that {MIRROR_VARIABLE} names. Its SHA-256 is {sha256}."
    )


@cache
def _register() -> dict[str, Any]:
    """A working copy's entries, over the package's: an older copy lacks the newer sources."""
    files = (folder / "sources.toml" for folder in (SHIPPED / "data" / "raw", RAW))
    packaged, own = (tomllib.loads(f.read_text("utf-8")) if f.exists() else {} for f in files)
    return packaged | own
