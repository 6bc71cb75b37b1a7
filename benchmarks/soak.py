"""Put random scenarios through the conservation checks: python benchmarks/soak.py [--port-days N]"""

import argparse
import sys
from pathlib import Path

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from ports import audited
from random_ports import scenarios

DAYS = 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port-days", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    moves = []

    @seed(options.seed)
    @settings(
        max_examples=options.port_days // DAYS,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(scenarios(DAYS), st.integers(0, 2**31))
    def soak(scenario, run_seed):
        try:
            moves.append(audited(scenario, DAYS, run_seed).daily["gate_moves"].sum())
        except Exception:
            Path("soak-failure.toml").write_text(scenario.to_toml(), "utf-8")
            print(f"Repeat with: draysim run soak-failure.toml --days {DAYS} --seed {run_seed}")
            raise

    soak()
    print(f"{len(moves) * DAYS:,} port-days of {len(moves)} scenarios, {sum(moves):,} gate moves: no fault")


if __name__ == "__main__":
    main()
