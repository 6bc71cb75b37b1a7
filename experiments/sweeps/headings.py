"""A sweep's design in words, for its report."""

from draysim.environment.scenario.values import as_text, describe
from draysim.experiments.report.contents import extent, list_versions
from draysim.experiments.sweeps.axes import SCENARIO
from draysim.experiments.sweeps.manifest import Manifest


def title(manifest: Manifest) -> str:
    if not (keys := [key for key in manifest.keys if key != SCENARIO]):
        return "Comparison of scenarios"
    return f"Sweep of {' and '.join(keys) if len(keys) < 4 else f'{len(keys)} keys'}"


def subtitle(manifest: Manifest) -> str:
    kind = "combinations" if manifest.samples is None else "points of a Latin hypercube"
    kind = "scenarios" if manifest.keys == [SCENARIO] else kind
    return extent(len(manifest.cells), kind, manifest.replications, manifest.days, manifest.settle_days)


def record(manifest: Manifest) -> dict[str, str]:
    """What someone would need in order to repeat it."""
    return {
        **{
            k: axis if isinstance(axis, str) else ", ".join(map(as_text, axis))
            for k, axis in manifest.vary.items()
        },
        "Seeds": f"{manifest.seed} to {manifest.seed + manifest.replications - 1}",
        **{f"Own rules in {name}": describe(b.rules) for name, b in manifest.scenarios.items() if b.rules},
        **{f"Rules '{name}'": describe(own) or "built in" for name, own in manifest.varied_rules.items()},
        **{f"SHA-256 of {path}": digest for path, digest in manifest.input_hashes.items()},
        "Versions": list_versions(manifest.versions),
    }
