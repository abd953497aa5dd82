"""Getting a file from a mirror folder, a web server or pip. It appears whole or not at all."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel._files import draft_of, file_digest

MIRROR_VARIABLE = "KOPPEL_MIRROR"
_RETRIES = 2
_TIMEOUT_S = 30


class DownloadError(InputError):
    """A file could not be had. The message says why, and the caller adds what to do."""


def has_hash(path: Path, sha256: str) -> bool:
    try:
        return file_digest(path) == sha256
    except OSError:
        return False


def in_mirror(name: str, sha256: str) -> Path | None:
    """The file with this hash anywhere below `KOPPEL_MIRROR`, whatever its name."""
    if not (setting := os.environ.get(MIRROR_VARIABLE)):
        return None
    folder = Path(setting).expanduser().absolute()
    if not folder.is_dir():
        raise InputError(f"{MIRROR_VARIABLE} is no folder: {folder}")
    files = sorted(filter(Path.is_file, folder.rglob("*")), key=lambda file: file.name != name)
    return next((file for file in files if has_hash(file, sha256)), None)


def download(url: str, path: Path, sha256: str | None = None, *, progress: bool = True) -> None:
    """Download with retries. A zip file without a known hash is checked by its own sums."""
    import pooch

    def get(url: str, output: str, owner: Any) -> None:
        pooch.HTTPDownloader(progressbar=progress, chunk_size=1 << 16, timeout=_TIMEOUT_S)(
            url, output, owner
        )
        if path.suffix == ".zip" and not is_sound_zip(Path(output)):
            raise ValueError("the zip file is damaged")

    with draft_of(path) as draft:
        registry, urls = {path.name: sha256}, {path.name: url}
        fetcher = pooch.Pooch(draft.parent, "", registry, urls, retry_if_failed=_RETRIES)
        try:
            fetcher.fetch(path.name, downloader=get)
        except (OSError, ValueError) as error:
            raise DownloadError(f"{url} could not be downloaded: {_cause(error)}.") from None
        draft.chmod(draft.parent.parent.stat().st_mode & 0o666)  # pooch leaves it private


def download_wheel(requirement: str, path: Path, sha256: str) -> None:
    """Have pip fetch a wheel from wherever it is set up to look. Nothing is built or installed."""
    print(f"Getting {requirement} with pip", file=sys.stderr, flush=True)
    pip = [sys.executable, "-P", "-m", "pip", "--disable-pip-version-check", "--no-input"]
    with draft_of(path) as draft:
        options = ["--no-deps", "--only-binary=:all:", "--dest", str(draft.parent)]
        process = subprocess.run(
            [*pip, "download", "--quiet", *options, requirement],
            capture_output=True,
            text=True,
            errors="replace",
        )
        if process.returncode:
            said = process.stderr.strip().rpartition("\n")[2]
            raise DownloadError(f"pip could not download {requirement}: {said}.")
        if not has_hash(draft, sha256):
            raise DownloadError(f"pip's {requirement} is not the file registered in sources.toml.")


def is_sound_zip(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except Exception:  # Each kind of damage and compression raises its own.
        return False


def _cause(error: Exception) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code} {response.reason}"
    if "does not match the known hash" in str(error):
        return "its content is not the one registered in sources.toml"
    return {
        "ConnectionError": "no connection",
        "ChunkedEncodingError": "the connection broke",
    }.get(type(error).__name__, str(error).rstrip("."))
