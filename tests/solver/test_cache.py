"""Where compiled code is kept, and what happens when the usual places cannot be written."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import draysim.solver

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows does not cache under HOME")

# These stand in for the search, which takes too long to compile.
KERNEL = """
from draysim.solver.kernel.jit import entry_point

@entry_point
def double(x):
    return 2 * x

@entry_point
def triple(x):
    return 3 * x

def use():
    assert double(triple(7)) == 42
    return {"folder": double.stats.cache_path, "loaded": bool(double.stats.cache_hits)}
"""

WITH_A_WORKER = """
import json, os, loky, kernel
here = kernel.use()
mode = os.stat(os.path.dirname(here["folder"])).st_mode & 0o777 if here["folder"] else None
with loky.ProcessPoolExecutor(1) as worker:
    print(json.dumps([here, worker.submit(kernel.use).result(), mode]))
"""


@pytest.fixture
def read_only(tmp_path):
    """Run a script where neither the install nor the home can be written: its JSON, and its errors.

    Root ignores permissions, so a file stands wherever a folder would have to be made.
    """
    install, home, temporary = tmp_path / "install", tmp_path / "home", tmp_path / "temporary"
    solver = Path(draysim.solver.__file__).parent
    shutil.copytree(solver, install / "draysim" / "solver", ignore=shutil.ignore_patterns("__pycache__"))
    (install / "draysim" / "__init__.py").touch()
    (install / "kernel.py").write_text(KERNEL)
    for folder in {file.parent for file in install.rglob("*.py")}:
        (folder / "__pycache__").touch()
    home.touch()
    temporary.mkdir(0o700)

    def run(script, **variables):
        usual = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "XDG"))}
        variables = {"HOME": home, "TMPDIR": temporary, "PYTHONPATH": install, **variables}
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=install, env=usual | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout), done.stderr

    return run


@pytest.mark.slow
def test_with_nowhere_to_cache_a_private_folder_serves_the_process_and_its_workers(read_only, tmp_path):
    (here, worker, mode), errors = read_only(WITH_A_WORKER)
    assert Path(here["folder"]).is_relative_to(tmp_path / "temporary") and mode == 0o700
    assert worker == {"folder": here["folder"], "loaded": True}
    assert not any((tmp_path / "temporary").iterdir())
    assert errors.count("\n") == 1 and "NUMBA_CACHE_DIR" in errors


@pytest.mark.slow
def test_nothing_is_cached_where_another_user_could_swap_the_folder(read_only, tmp_path):
    (tmp_path / "temporary").chmod(0o777)
    (here, worker, _), errors = read_only(WITH_A_WORKER)
    assert here == worker == {"folder": None, "loaded": False}
    assert errors.count("\n") == 1 and "NUMBA_CACHE_DIR" in errors


@pytest.mark.slow
def test_the_folder_that_the_user_names_is_kept_and_nothing_is_said(read_only, tmp_path):
    (here, worker, _), errors = read_only(WITH_A_WORKER, NUMBA_CACHE_DIR=tmp_path / "mine")
    assert worker == {"folder": here["folder"], "loaded": True}
    assert any((tmp_path / "mine").rglob("*.nbc")) and errors == ""


def test_a_full_disk_costs_only_the_cache(read_only, tmp_path):
    script = (
        "import json, resource, kernel; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0));"
        "print(json.dumps(kernel.use()))"
    )
    _, errors = read_only(script, NUMBA_CACHE_DIR=tmp_path / "mine")
    assert errors.count("\n") == 1 and "NUMBA_CACHE_DIR" in errors


@pytest.mark.slow
def test_a_cache_that_cannot_be_read_is_passed_over(read_only, tmp_path):
    script = "import json, kernel; print(json.dumps(kernel.use()))"
    read_only(script, NUMBA_CACHE_DIR=tmp_path / "mine")
    for index in list((tmp_path / "mine").rglob("*.nbi")):
        index.unlink()
        index.mkdir()
    here, errors = read_only(script, NUMBA_CACHE_DIR=tmp_path / "mine")
    assert not here["loaded"] and errors.count("\n") == 1 and "NUMBA_CACHE_DIR" in errors
