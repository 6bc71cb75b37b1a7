"""The example port, and small files written for a test."""

from pathlib import Path

from draysim.environment.scenario import Scenario

EXAMPLE = Path(__file__).parent.parent / "examples" / "own-port"
ROTTERDAM = (51.953, 4.052)


def rotterdam(values=None):
    return Scenario.load(EXAMPLE / "scenario.toml").replace({"planning.effort": 0.1} | (values or {}))


def written(folder, text, name="table.csv", encoding="utf-8"):
    (path := folder / name).write_bytes(text.encode(encoding))
    return path
