"""Executing a notebook with papermill, in a Jupyter kernel of this very environment."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient.exceptions import DeadKernelError

from koppel._scratch import scratch_folder
from koppel.pipeline._execute import events
from koppel.pipeline._execute.mill import mill
from koppel.pipeline._processes import python
from koppel.report._markdown import without_colours

_SOCKET_PATH_LIMIT = 90  # the system allows about 104 bytes, with the channel's suffix


def run_in_kernel(
    source: Path, parameters: Mapping[str, Any], target: Path, environment: Mapping[str, str]
) -> str | None:
    """Run a notebook and save it as `target`. Returns its error, "" if it died, or None."""
    notebook = source.read_text(encoding="utf-8")
    with _kernel(environment) as kernel:
        try:
            mill(notebook, parameters, target, km=kernel, autosave_cell_every=0)
        except DeadKernelError:
            return ""
    # papermill takes `sys.exit(0)` for success.
    cells = nbformat.read(target, as_version=4).cells
    failed = [cell for cell in cells if cell.metadata.get("papermill", {}).get("exception")]
    return _error_of(failed[-1]) if failed else None


def _error_of(cell: Any) -> str:
    for output in cell.outputs:
        if output.output_type == "error":
            return without_colours("\n".join(output.traceback))
    said = "".join(output.text for output in cell.outputs if output.get("name") == "stderr")
    return f"{cell.source}\n{said.rstrip()}"


class _ThisPython(AsyncKernelManager):
    """Starts the running interpreter, whatever kernels the user has registered."""

    environment: dict[str, str]
    last_client: Any = None  # papermill leaves it open when it does not own the kernel

    @property
    def kernel_spec(self) -> KernelSpec:
        options = [
            f"--IPKernelApp.extra_extensions={events.__name__}",
            "--IPKernelApp.ignore_cwd=True",  # a user's random.py must not shadow a module
            "--IPKernelApp.log_level=ERROR",
            "--HistoryManager.enabled=False",
        ]
        argv = python("ipykernel_launcher", "-f", "{connection_file}", *options)
        return KernelSpec(argv=argv, language="python")

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**options, env=self.environment)

    def client(self, **options: Any) -> Any:
        self.last_client = super().client(**options)
        return self.last_client


@contextmanager
def _kernel(environment: Mapping[str, str]) -> Iterator[AsyncKernelManager]:
    with scratch_folder() as private:
        kernel = _ThisPython(connection_file=str(Path(private, "kernel.json")))
        kernel.environment = dict(environment)
        # Parallel kernels race for TCP ports, but not for sockets in a folder of their own.
        if os.name == "posix" and len(os.fsencode(private)) < _SOCKET_PATH_LIMIT:
            kernel.transport, kernel.ip = "ipc", str(Path(private, "s"))
        try:
            yield kernel
        finally:
            if kernel.last_client:
                kernel.last_client.stop_channels()
            if kernel.has_kernel:
                run_sync(kernel.shutdown_kernel)(now=True)
