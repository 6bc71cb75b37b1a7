"""`draysim init`"""

from pathlib import Path
from typing import Annotated

import typer

from draysim.commands.options import DEFAULT_SCENARIO, Assignments, read_scenario


def init(
    preset: Annotated[
        str, typer.Argument(metavar="[PRESET]", help="The preset to start from.")
    ] = DEFAULT_SCENARIO,
    assignments: Assignments = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path("scenario.toml"),
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a scenario file to edit, with a comment on every key."""
    from draysim.environment.errors import InputError, suggest
    from draysim.environment.scenario.scenario import preset_names
    from draysim.environment.scenario.template import commented_toml
    from draysim.experiments.output.files import new_file

    if preset not in preset_names():
        hint = "To name the file, use --out." if "." in preset else suggest(preset, preset_names())
        raise InputError(f"there is no preset '{preset}'. {hint}")
    scenario = read_scenario(preset, assignments)
    if scenario.name == preset:
        scenario = scenario.replace({"name": out.stem[:200]})
    with new_file(out, overwrite=overwrite) as draft:
        draft.write_text(commented_toml(scenario, preset, out.absolute().parent), "utf-8")
    print(f"Wrote {out}. Edit it, and then try `draysim check` and `draysim run` on it.")
