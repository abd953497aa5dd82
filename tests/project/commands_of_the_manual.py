"""Each `koppel` command of the README and the docs, as written. `make test-manual` runs this."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from koppel._paths import ROOT

# They need DWD's server or a cluster. tests/pipeline has both, on loopback.
# The new fuel needs a working copy with its rows, which the town's tests make.
ELSEWHERE = ("fetch dwd", "weather-2012", "--scheduler", "methanol")
COMMANDS = {
    re.sub(r"\s+#.*", "", line)
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    for line in re.findall(r"^koppel .*", page.read_text("utf-8").replace("\\\n", ""), re.M)
    if not any(part in line for part in ELSEWHERE)
}


@pytest.mark.parametrize("command", sorted(COMMANDS))
def test_a_command_succeeds(command, own_files, request):
    if "measured" in command:
        request.getfixturevalue("mirror")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command, shell=True, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
