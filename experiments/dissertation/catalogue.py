"""The studies by name, and the whole course of one."""

from pathlib import Path

from draysim.environment.errors import InputError, suggest
from draysim.experiments.dissertation import appointments, chassis, second_tier, uncertainty
from draysim.experiments.dissertation.days import GATE_OPEN_MINUTES
from draysim.experiments.dissertation.design import Options
from draysim.experiments.dissertation.runner import run_experiments
from draysim.experiments.dissertation.store import MANIFEST, PAGE, save_study
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.limits import MAX_SEED, MAX_WORKERS, check_count
from draysim.experiments.output.new_folders import check_new_folder

STUDIES = {
    "appointments": appointments.STUDY,
    "chassis": chassis.STUDY,
    "second-tier": second_tier.STUDY,
    "uncertainty": uncertainty.STUDY,
}
_SHORTEST_PERIOD_MINUTES = 30


def run_study(
    name: str,
    options: Options,
    folder: Path,
    *,
    workers: int | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Run a study, write it to `folder`, and return the path of its page."""
    _check(name, options)
    pool = WorkerPool(None if workers is None else check_count("--workers", workers, 1, MAX_WORKERS))
    experiments = STUDIES[name].experiments(options)
    check_new_folder(folder, MANIFEST, overwrite=overwrite)
    tables = run_experiments(experiments, options.seed, pool, progress)
    save_study(name, STUDIES[name], options, tables, folder, overwrite=overwrite)
    return folder / PAGE


def _check(name: str, options: Options) -> None:
    if name not in STUDIES:
        raise InputError(f"there is no study '{name}'. {suggest(name, STUDIES)}")
    check_count("--seed", options.seed, 0, MAX_SEED)
    if name != "uncertainty" and (options.both_sides or options.period_minutes != Options.period_minutes):
        raise InputError(
            f"--both-sides and --period-minutes are for 'uncertainty' alone, not '{name}'. Leave them out."
        )
    if not _SHORTEST_PERIOD_MINUTES <= options.period_minutes <= GATE_OPEN_MINUTES:
        raise InputError(
            f"--period-minutes is {options.period_minutes:g}. Give from {_SHORTEST_PERIOD_MINUTES} to "
            f"{GATE_OPEN_MINUTES}, the minutes for which the gate is open."
        )
