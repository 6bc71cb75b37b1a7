"""The peak memory of `draysim run --out` and of a sweep's run, as the days go by. Target: flat.

python start.py python benchmarks/memory.py [run] [sweep] [kept] [settled] [--scenario NAME] [--days N N ...]

Each length of run gets fresh processes. A figure is the peak resident memory of the largest of them, which
in a sweep is its worker. It needs Linux or macOS.
"""

import os
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

DRAYSIM = str(Path(sys.executable).with_name("draysim"))
ONE_RUN = ["--vary=planning.effort=1", "--replications=1", "--workers=1"]
BYTES = 1 if sys.platform == "darwin" else 1024
"""In the unit of `ru_maxrss`."""

COMMANDS = {
    "run": lambda days: ["run", f"--days={days}"],
    "sweep": lambda days: ["sweep", f"--days={days}", *ONE_RUN],
    "kept": lambda days: ["sweep", f"--days={days}", "--keep=all", *ONE_RUN],
    "settled": lambda days: ["sweep", f"--settle-days={days // 2}", f"--days={days - days // 2}", *ONE_RUN],
}


def measure(words):
    """The peak memory in MB, the CPU seconds, and the MB stored."""
    with TemporaryDirectory() as scratch, TemporaryFile("w+") as log:
        process = subprocess.Popen([DRAYSIM, *words, f"--out={scratch}"], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)  # It covers the workers, for which the command waited.
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read())
        stored = sum(path.stat().st_size for path in Path(scratch).rglob("*.parquet"))
    return usage.ru_maxrss * BYTES / 1e6, usage.ru_utime + usage.ru_stime, stored / 1e6


def main():
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", help=f"of {', '.join(COMMANDS)}; by default the first two")
    parser.add_argument("--scenario", default="san-pedro-bay", help="a preset or a file")
    parser.add_argument("--days", type=int, nargs="+", default=[28, 91, 364])
    options = parser.parse_args()
    if unknown := set(options.kinds) - set(COMMANDS):
        parser.error(f"there is no kind {unknown.pop()}")

    measure(["run", "--days=1"])  # Compiling the search would count.
    print(f"{options.scenario}\n{'':8}{'days':>6}{'peak MB':>9}{'to first':>10}{'CPU s':>8}{'stored MB':>11}")
    for kind in options.kinds or ("run", "sweep"):
        first = None
        for days in options.days:
            peak, seconds, stored = measure([*COMMANDS[kind](days), options.scenario])
            first = first or peak
            print(f"{kind:8}{days:6}{peak:9.0f}{peak / first:10.2f}{seconds:8.0f}{stored:11.1f}", flush=True)


if __name__ == "__main__":
    main()
