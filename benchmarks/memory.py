"""The peak memory of `draysim run --out` and of a sweep's run, as the days go by. Target: flat.

python start.py python benchmarks/memory.py [run] [sweep] [kept] [settled] [--scenario NAME] [--days N N ...]

`run` measures `draysim report` on its folder too. `kept` is a sweep that keeps every table, and `settled` one
that settles for half of the days. Each length of run gets fresh processes. A figure is the peak resident
memory of the largest of them, which in a sweep is its worker. It needs Linux or macOS.
"""

import os
import subprocess
import sys
from argparse import ArgumentParser
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

DRAYSIM = str(Path(sys.executable).with_name("draysim"))
BYTES = 1 if sys.platform == "darwin" else 1024
"""In the unit of `ru_maxrss`."""

KINDS = ("run", "sweep", "kept", "settled")


def commands(kind, scenario, days, out):
    """By the name of their row."""
    if kind == "run":
        return {"run": ["run", scenario, f"--days={days}", f"--out={out}"], "report": ["report", out]}
    settle_days = days // 2 if kind == "settled" else 0
    words = ["sweep", f"--vary=scenario={scenario}", "--replications=1", "--workers=1", f"--out={out}"]
    words += [f"--settle-days={settle_days}", f"--days={days - settle_days}"]
    return {kind: [*words, "--keep=all"] if kind == "kept" else words}


def measure(words):
    """The peak memory in MB, and the CPU seconds."""
    with TemporaryFile("w+") as log:
        process = subprocess.Popen([DRAYSIM, *words], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)  # It covers the workers, for which the command waited.
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read())
    return usage.ru_maxrss * BYTES / 1e6, usage.ru_utime + usage.ru_stime


def main():
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", help=f"of {', '.join(KINDS)}; by default the first two")
    parser.add_argument("--scenario", default="san-pedro-bay", help="a preset or a file")
    parser.add_argument("--days", type=int, nargs="+", default=[28, 91, 364])
    options = parser.parse_args()
    if unknown := set(options.kinds) - set(KINDS):
        parser.error(f"there is no kind '{unknown.pop()}'")

    measure(["run", "--days=1"])  # Or compiling the search would count.
    print(f"{options.scenario}\n{'':8}{'days':>6}{'peak MB':>9}{'to first':>10}{'CPU s':>8}{'stored MB':>11}")
    firsts = {}
    for kind, days in product(options.kinds or KINDS[:2], options.days):
        with TemporaryDirectory() as out:
            for name, words in commands(kind, options.scenario, days, out).items():
                peak, seconds = measure(words)
                growth = peak / firsts.setdefault(name, peak)
                stored = sum(path.stat().st_size for path in Path(out).rglob("*.parquet")) / 1e6
                print(f"{name:8}{days:6}{peak:9.0f}{growth:10.2f}{seconds:8.0f}{stored:11.1f}", flush=True)


if __name__ == "__main__":
    main()
