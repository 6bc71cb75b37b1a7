"""This checkout's time for each gate move, against an earlier one's: python benchmarks/releases.py REVISION

The revision is installed in a scratch folder. Both run the same preset, taking turns day by day.
"""

import argparse
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from stepping import ROOT, TimedPort, take_turns


def compare(earlier: Path, preset: str, seed: int, days: int) -> None:
    ports = dict.fromkeys(
        (TimedPort(preset, seed=seed, checkout=checkout) for checkout in (earlier, ROOT)), 1
    )
    take_turns(ports, 14)  # While they fill.
    then, now = take_turns(ports, days)
    print(f"Seed {seed}, then {then}\nSeed {seed}, now  {now}: {now.ms_a_move / then.ms_a_move:.2f} times")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision", help="a commit of this repository, or the folder of another checkout")
    parser.add_argument("--preset", default="san-pedro-bay")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--days", type=int, default=56)
    asked = parser.parse_args()
    with TemporaryDirectory() as scratch:
        if not (earlier := Path(asked.revision).resolve()).is_dir():
            earlier = Path(scratch)
            subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, earlier], check=True)
            subprocess.run(["git", "-C", earlier, "checkout", "--quiet", asked.revision, "--"], check=True)
        for seed in range(1, asked.seeds + 1):
            compare(earlier, asked.preset, seed, asked.days)
