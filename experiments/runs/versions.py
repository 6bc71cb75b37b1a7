"""Which model made a result."""

from collections.abc import Mapping
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
_DECIDES_RESULTS = ("solver", "environment", "agents", "experiments/runs")
_LIBRARIES = ("mesa", "simpy", "numba", "numpy", "scipy", "pandas")


def _digest_of_source() -> str:
    """Of the code, presets and data. It is the same on every system, whatever its line ends."""
    paths = (path for folder in _DECIDES_RESULTS for path in (_PACKAGE / folder).rglob("[!.]*"))
    files = {p.relative_to(_PACKAGE).as_posix(): p for p in paths if p.suffix in (".py", ".toml", ".csv")}
    digest = sha256()
    for name in sorted(files):
        digest.update(name.encode() + b"\0" + files[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


# Taken on import, so that they are of the code that is running even if its files are then edited.
_MODEL = {"draysim": version("draysim"), "model": _digest_of_source()}
_LIBRARY_VERSIONS = {name: version(name) for name in _LIBRARIES}


def versions() -> dict[str, str]:
    """DraySim's version, the digest of its model, and the versions of the libraries that it runs on."""
    return _MODEL | _LIBRARY_VERSIONS


def list_versions(recorded: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {number}" for name, number in recorded.items())


def model_name(recorded: dict[str, str] | None = None) -> str:
    """The model that `versions` once recorded, or else this one. Equal names mean equal code."""
    about = _MODEL if recorded is None else recorded
    return f"DraySim {about.get('draysim')}" + (f" (model {about['model']})" if "model" in about else "")
