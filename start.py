"""Run a command in the project's own environment, which is built on first use.

    python start.py draysim run
    python start.py pytest

Needs only Python 3.11 or later, with pip. Everything is installed inside this folder.
Tools for development are installed when they are first asked for, or with `--group dev` before the command.
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
GROUP_OF_TOOL = {"pytest": "test", "ruff": "lint", "mypy": "lint", "lint-imports": "lint"}


def find_uv() -> str:
    """The uv on the PATH, or else a private copy under `.uv`."""
    home = ROOT / ".uv"
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    if found := shutil.which("uv") or shutil.which("uv", path=scripts):
        return found
    venv.create(home, with_pip=True)
    subprocess.run([scripts / "python", "-m", "pip", "install", "--quiet", "uv"], check=True)
    return str(scripts / "uv")


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    # Reinstalling the project would otherwise discard the compiled search.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(ROOT / ".numba"))
    # uv installs no bytecode, so with this set every process would compile pandas and scipy afresh.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    # Given the Python of a virtual environment, uv may build the project's environment anew at every call.
    python = getattr(sys, "_base_executable", sys.executable)
    command = [find_uv(), "run", "--quiet", "--project", str(ROOT), "--python", python]
    if group := GROUP_OF_TOOL.get(sys.argv[1]):
        command += ["--group", group]
    command += sys.argv[1:]
    if os.name == "posix":
        os.execv(command[0], command)
    return subprocess.run(command, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
