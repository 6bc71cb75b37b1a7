import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
FOLDERS = {"app": "draysim"} | {f: f"draysim/{f}" for f in ("experiments", "agents", "environment", "solver")}


def test_the_wheel_holds_every_source_file_under_draysim_and_nothing_else(tmp_path):
    wanted = set()
    for folder, package in FOLDERS.items():
        copy = shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
        wanted |= {
            f"{package}/{file.relative_to(copy).as_posix()}" for file in copy.rglob("*") if file.is_file()
        }
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with ZipFile(next((tmp_path / "dist").iterdir())) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted
