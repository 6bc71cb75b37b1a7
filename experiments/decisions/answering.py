"""From a question to its stored answer: the steps that the three methods share."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pydantic_core import to_jsonable_python

from draysim.environment.errors import InputError
from draysim.environment.scenario.scenario import keys_set
from draysim.environment.scenario.values import describe, plain_value
from draysim.experiments.decisions.answer import Answer, Kind, open_answer, save_answer
from draysim.experiments.decisions.folder import DecisionStore, Manifest
from draysim.experiments.decisions.runner import Condensed, Control, ExperimentRunner
from draysim.experiments.decisions.setup import Setup
from draysim.experiments.execution.cases import check_inputs
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.execution.inputs import InputPacker
from draysim.experiments.report.contents import list_versions
from draysim.experiments.runs.versions import versions

Folder = str | PathLike[str] | None


def answer(
    kind: type[Kind],
    method: Callable[[ExperimentRunner], Kind],
    question: Mapping[str, Any],
    setup: Setup,
    out: Folder,
    control: Control,
    condensed: Condensed | None = None,
) -> Kind:
    """`question` is what the method was asked, beyond the setup. Its answer gains the setup's record."""
    notes, packer = check_inputs(setup.base), InputPacker()
    asked = Manifest(
        command=kind._command,
        question=to_jsonable_python({**question, **_facts(setup, packer)}),
        runs=setup.runs,
        versions=versions() | {name: version(name) for name in ("optuna", "SALib")},
    )
    with ExitStack() as held:
        folder = held.enter_context(TemporaryDirectory(prefix="draysim-")) if out is None else out
        store = DecisionStore(Path(folder).expanduser(), kind._command, is_temporary=out is None)
        store.check(asked)
        held.enter_context(store.locked())
        stored = store.check(asked)  # Again, since another may have come and gone meanwhile.
        if stored and stored.runs == asked.runs and (finished := _finished(kind, stored, store.folder)):
            return finished
        manifest = stored or asked
        control = replace(control, pool=held.enter_context(control.pool.held()))
        runner = ExperimentRunner(setup, store, manifest, control, packer, condensed)
        found = method(runner)
        runner.finish()
        record = {**_record(runner, asked, packer), **found.record}
        found = replace(found, notes=[*found.notes, *notes], record=record)
        _replace_answer(found, manifest.model_copy(update={"runs": asked.runs}), store)
        return found


def _facts(setup: Setup, packer: InputPacker) -> dict[str, Any]:
    """An input file may move, but its content may not change."""
    files = packer.pack(setup.base, setup.rules).files
    return {
        **{name: getattr(setup, name) for name in ("days", "settle_days", "seed")},
        "the set of rules": fingerprints(setup.rules) or None,
        **{key: plain_value(setup.base, key) for key in keys_set(setup.base) if key != "name"},
        **{key: [each.sha256 for each in (file, *file.companions)] for key, file in files.items()},
    }


def _finished(kind: type[Kind], stored: Manifest, folder: Path) -> Kind | None:
    """Its files are left as they are, since the user may have edited them."""
    if stored.answer and all((folder / name).is_file() for name in stored.answer["files"]):
        with suppress(InputError):
            return open_answer(kind, stored.answer, folder)
    return None


def _replace_answer(found: Answer, manifest: Manifest, store: DecisionStore) -> None:
    """Until all files are written the manifest has no answer, so that it never vouches for a mixture."""
    earlier, manifest.answer = manifest.answer, None
    store.save_manifest(manifest)
    for name, digest in earlier["files"].items() if earlier else ():
        store.clear_away(name, digest)
    manifest.answer = save_answer(found, store)
    store.save_manifest(manifest)


def _record(runner: ExperimentRunner, asked: Manifest, packer: InputPacker) -> dict[str, str]:
    setup = runner.setup
    settled = f", from ports that settled for {setup.settle_days:,} days" if setup.settle_days else ""
    return {
        "Runs": f"{runner.spent:,} runs of {setup.days:,} days{settled}, of a budget of {setup.runs:,}",
        "First seed": str(setup.seed),
        **({"Own rules": describe(rules)} if (rules := fingerprints(setup.rules)) else {}),
        **{f"SHA-256 of {path}": file.sha256 for path, file in packer.files.items()},
        "Versions": list_versions(asked.versions),
    }
