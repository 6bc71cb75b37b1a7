"""Run the findings' studies, and ship their summaries: python benchmarks/findings/run.py OUT [STUDY ...]

Each study is the sweep file of its name. Its runs are stored in OUT, so the same command resumes.
"""

import argparse
from pathlib import Path

import draysim as ds
from draysim.experiments.findings.summary import Summary

HERE = Path(__file__).resolve().parent
SHIPPED = HERE.parents[1] / "experiments" / "findings"
TITLES = {
    "grid": "All 28 policies, for 13 weeks",
    "year": "Eight policies, for a year",
    "surge": "Six policies, in a surge and its recovery",
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("studies", nargs="*", default=list(TITLES), metavar="|".join(TITLES))
    options = parser.parse_args()
    for study in options.studies:
        sweep = ds.sweep(HERE / f"{study}.toml", out=options.out / study)
        print(sweep, *sweep.notes, sep="\n")
        command = f"python start.py python benchmarks/findings/run.py runs {study}"
        Summary.of(sweep.folder, TITLES[study], command).write(SHIPPED / study)
