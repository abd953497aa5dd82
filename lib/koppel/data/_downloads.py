"""Getting a file from a mirror folder, a web server or a package index, whole or not at all."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel._files import draft_of, file_digest

MIRROR_VARIABLE = "KOPPEL_MIRROR"
_RETRIES = 2
_TIMEOUT_S = 30
# Where each client is told its address, and its certificates.
_SETTINGS = {
    "requests": ("the address", "REQUESTS_CA_BUNDLE"),
    "pip": ("pip's index (`pip config list`)", "PIP_CERT"),
    "uv": ("uv's index (UV_DEFAULT_INDEX or uv.toml)", "SSL_CERT_FILE"),
}
_PROXY = "HTTPS_PROXY and HTTP_PROXY"
_STATUS = r"(?:answered |returned a |HTTP error |(?:client|server) error \(|failed: |/: )"
# Why a download failed and what helps, by the words of requests, pip or uv.
# The first that fits counts: a proxy's refusal is a failed connection too.
_FAULTS = {
    r"no space left|os error 28\b|not enough space": "the disk is full. Make room on it",
    r"known hash|hash mismatch": "its content is not the one registered in sources.toml. "
    "If the network has a login page, log in first",
    rf"{_STATUS}407 |proxy auth": "the proxy asks for a login (407). "
    f"Set {_PROXY} to http://USER:PASSWORD@HOST:PORT",
    r"certificate.verify.failed|invalid peer certificate": "the server's certificate is not "
    "trusted. If your network inspects TLS, name its certificate file in {certificates}",
    r"ProxyError|tunnel error": "the proxy cannot be reached, or refuses the address. "
    f"Check {_PROXY}",
    r"SSLError": "no secure connection came about. Check {address}",
    rf"{_STATUS}40[13] ": "access is refused (401 or 403). Check the login in {address}, "
    "or have the address allowed in your network",
    rf"{_STATUS}(?:429|5\d\d) |too many 5\d\d": "the server is busy or out of order. Try later",
    r"NameResolution|name resolution|service not known|getaddrinfo|nodename nor|dns error": "no "
    f"connection: the server's name is not found. Check the network, {_PROXY}, and {{address}}",
    r"timed out": f"no answer in time. Try again; behind a proxy, set {_PROXY}",
    r"ChunkedEncoding|IncompleteRead|connection (?:aborted|reset)|end of file before": "the "
    "connection broke. Try again",
    r"ConnectionError|connection refused|failed to connect|tcp connect|unreachable": "no "
    f"connection. Check the network; behind a proxy, set {_PROXY}",
    rf"{_STATUS}404 |no matching distribution|not found in the|no version of": "the server does "
    "not have it. Check {address}",
}


class DownloadError(InputError):
    """A file could not be had. The message says why, and the caller adds how to do without."""


@contextmanager
def or_else(remedy: str) -> Iterator[None]:
    """Add to a failed download's message how to do without it."""
    try:
        yield
    except DownloadError as error:
        raise DownloadError(f"{error}\n  {remedy}") from None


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
    pip = [sys.executable, "-P", *_pip(), "--disable-pip-version-check", "--no-input"]
    with draft_of(path) as draft:
        # Only at -vv does pip say why it passed over an index.
        options = ["-vv", "--retries", str(_RETRIES), "--dest", str(draft.parent)]
        _get("pip", requirement, [*pip, "download", *options, requirement])
        if not has_hash(draft, sha256):
            raise DownloadError(f"pip's {requirement} is not the file registered in sources.toml.")


def uv_in_place_of_pip() -> str | None:
    """The program uv, if this environment has no pip. Its user has set up uv's index, not pip's."""
    if find_spec("pip"):
        return None
    beside = shutil.which("uv", path=sysconfig.get_path("scripts"))
    return shutil.which(os.environ.get("UV") or "uv") or beside


def unpack_wheel(uv: str, requirement: str, folder: Path, sha256: str) -> None:
    """uv cannot save a wheel, but it checks its hash and unpacks it. Nothing of it is run."""
    options = ["--python", sys.executable, "--target", str(folder), "--link-mode", "copy"]
    command = [uv, "pip", "install", "--color", "never", *options, "--require-hashes", "-r", "-"]
    _get("uv", requirement, command, f"{requirement} --hash=sha256:{sha256}")


def _pip() -> list[str]:
    """Python's arguments for the environment's pip, or else for the one that comes with Python."""
    if find_spec("pip"):
        return ["-m", "pip"]
    for wheel in Path(sysconfig.get_path("stdlib")).glob("ensurepip/_bundled/pip-*.whl"):
        return [str(wheel / "pip")]
    raise DownloadError(
        "neither pip nor uv is there to download with. Put uv on the PATH, or install pip in "
        f"the environment {sys.prefix}."
    )


def _get(tool: str, requirement: str, command: list[str], given: str = "") -> None:
    print(f"Getting {requirement} with {tool}", file=sys.stderr, flush=True)
    process = subprocess.run(
        [*command, "--no-deps", "--only-binary=:all:"],
        input=given.encode(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    if process.returncode:
        lines = process.stdout.decode(errors="replace").strip().splitlines()
        if tool == "pip":
            telling = re.compile(r"\s*(?:WARNING: Retrying|Could not fetch URL|ERROR:)")
            lines = list(filter(telling.match, lines)) or lines[-1:]
            lines = [line for line in lines if "Retrying" not in line or "total=0" in line]
        said = " ".join(" ".join(lines).split())
        cause = _explained(said, tool) or "see its message"
        raise DownloadError(
            f"{tool} could not download {requirement}: {cause}.\n  {tool} said: {said}"
        )


def is_sound_zip(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except Exception:  # Each kind of damage and compression raises its own.
        return False


def _cause(error: Exception) -> str:
    said, answer = f"{type(error).__name__}: {error}", ""
    if (response := getattr(error, "response", None)) is not None:
        said = answer = f"answered {response.status_code} {response.reason}"
    known = _explained(said, "requests")
    if answer:
        return f"it {answer}, so {known}" if known else f"it {answer}"
    return known or str(error).rstrip(".")


def _explained(said: str, client: str) -> str | None:
    """The cause and the remedy, if known."""
    address, certificates = _SETTINGS[client]
    for pattern, text in _FAULTS.items():
        if re.search(pattern, said, re.IGNORECASE):
            return text.format(address=address, certificates=certificates)
    return None
