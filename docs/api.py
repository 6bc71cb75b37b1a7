"""The Python reference, made from what `help()` shows. `generate.py` writes it."""

import inspect
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from docstring_parser import Docstring, DocstringStyle, parse

import draysim
from draysim import agents, dashboard, solver
from draysim.agents import rules
from draysim.experiments.decisions.calibration.calibrate import Calibration
from draysim.experiments.decisions.optimization.optimize import Optimization
from draysim.experiments.decisions.sensitivity.sensitivity import Sensitivity
from draysim.experiments.study.comparison import Comparison
from draysim.experiments.study.sweep import Sweep

OPENING = """# Python reference

These names keep working in later releases. `help()` gives the same text, with the types.
`draysim.__version__` is the version that is installed."""

SECTIONS = {
    "`draysim`": {name: getattr(draysim, name) for name in draysim.__all__},
    "What experiments return": {"Comparison": Comparison, "Sweep": Sweep},
    "What decisions return": {kind.__name__: kind for kind in (Calibration, Optimization, Sensitivity)},
    "`draysim.agents.rules`": {
        name: kind for name, kind in vars(rules).items() if name.endswith(("View", "ExtraHours"))
    },
    "`draysim.agents`": {name: getattr(agents, name) for name in agents.__all__},
    "`draysim.dashboard`": {name: getattr(dashboard, name) for name in dashboard.__all__},
    "`draysim.solver`": {name: getattr(solver, name) for name in solver.__all__},
}

OF_AGENTS = {
    "setup",
    "step",
    "balance_usd",
    "fleet",
    "quote_usd",
    "rate_usd",
    "yard_fill",
    "floor_usd_per_hour",
}
"""With the `decide_` methods, all that a subclass may rely on. The model calls the other members."""


def public_names(section: str) -> Iterator[tuple[str, Any]]:
    """Each function and class, and after a class the methods and properties that DraySim gives it."""
    for name, thing in SECTIONS[section].items():
        if callable(thing):
            yield name, thing
        ours = [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith("draysim")]
        members = {key: member for base in reversed(ours) for key, member in vars(base).items()}
        for key, member in sorted(members.items()):
            if is_public(key, section) and (is_property(member) or inspect.isroutine(member)):
                yield f"{name}.{key}", getattr(thing, key)


def is_public(member: str, section: str) -> bool:
    if section == "`draysim.agents`":
        return member.startswith("decide_") or member in OF_AGENTS
    return not member.startswith("_")


def is_property(thing: Any) -> bool:
    return isinstance(thing, property | cached_property)


def own_docstring(thing: Any) -> Docstring:
    """Not one that is inherited, as from Mesa."""
    return parse(thing.__doc__ or "", DocstringStyle.GOOGLE)


def parameters(thing: Any) -> list[inspect.Parameter] | None:
    """None for what users do not call: a property, an error, or a class whose objects DraySim makes."""
    made_for_users = (
        draysim.Results,
        draysim.Scenario,
        Comparison,
        Sweep,
        *SECTIONS["What decisions return"].values(),
        *SECTIONS["`draysim.agents.rules`"].values(),
        *SECTIONS["`draysim.agents`"].values(),
    )
    if (
        is_property(thing)
        or thing in made_for_users
        or (inspect.isclass(thing) and issubclass(thing, Exception))
    ):
        return None
    return [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]


def call(name: str, thing: Any) -> str:
    listed = parameters(thing)
    if listed is None:
        return name
    plain = inspect.Signature([p.replace(annotation=p.empty, default=_shown(p.default)) for p in listed])
    return f"{name}{plain}"


class _Elided:
    def __repr__(self) -> str:
        return "..."


def _shown(default: Any) -> Any:
    is_plain = default is inspect.Parameter.empty or isinstance(default, int | float | str | tuple | None)
    return default if is_plain else _Elided()


def _line(text: str | None) -> str:
    return " ".join((text or "").split())


def entry(name: str, thing: Any) -> str:
    about = own_docstring(thing)
    blocks = [f"{'####' if '.' in name else '###'} `{call(name, thing)}`", about.short_description]
    facts = [
        f"- `{p.arg_name}`{' (attribute)' * _is_only_read(p, thing)}: {_line(p.description)}"
        for p in about.params
    ]
    facts += [f"- **Returns:** {_line(about.returns.description)}"] if about.returns else []
    facts += [f"- **Raises** `{error.type_name}`: {_line(error.description)}" for error in about.raises]
    return "\n\n".join(filter(None, [*blocks, about.long_description, "\n".join(facts)]))


def _is_only_read(described: Any, thing: Any) -> bool:
    listed = parameters(thing)
    return listed is not None and described.arg_name not in [p.name for p in listed]


def python_reference() -> str:
    blocks = [OPENING]
    for section in SECTIONS:
        blocks += [f"## {section}", *(entry(name, thing) for name, thing in public_names(section))]
    return "\n\n".join(blocks) + "\n"
