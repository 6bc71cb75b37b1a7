"""Mesa's data collector, with the day's figures and whatever the user asks of each agent."""

import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import mesa
import pandas as pd

from draysim.agents.copies import ByValue
from draysim.agents.stakeholder import Stakeholder
from draysim.environment.errors import InputError
from draysim.environment.records.rows import DailyRow

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel

Reporters = Mapping[str, str | Callable[[Any], Any] | list[Any]]
"""By column: an attribute's name, a function of the agent, or `[function, [further arguments]]`."""

ReportersByType = Mapping[type, Reporters]

AGENT_VARS = "agent_vars"
_KEYS = ["Step", "AgentID"]


def _daily_figure(name: str, model: "BasePortModel") -> Any:
    return getattr(model.port.records.daily.today[0], name)


@dataclass
class _Reporter:
    """Mesa wraps an attribute's name in an inner function, with which no model could be pickled."""

    source: str | Callable[..., Any]
    arguments: tuple[Any, ...] = ()

    def __call__(self, agent: mesa.Agent) -> Any:
        if isinstance(self.source, str):
            return getattr(agent, self.source, None)
        return self.source(agent, *self.arguments)

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Reporter":
        return self

    def __getstate__(self) -> ByValue:
        return ByValue(vars(self))


class Collector(mesa.DataCollector):  # type: ignore[misc]
    def __init__(
        self, of_all: Reporters | None, by_type: ReportersByType | None, classes: Collection[type]
    ) -> None:
        """`classes` are those of the model's agents."""
        super().__init__(
            {name: partial(_daily_figure, name) for name in DailyRow._fields} | {"seed": "seed"},
            _checked("agent_reporters", of_all),
            _checked_by_type(by_type, classes),
        )
        self._who: dict[int, tuple[str, str]] = {}
        """Each agent's name and kind, which outlast an agent that leaves."""

    def collect(self, model: "BasePortModel") -> None:
        super().collect(model)
        if not (self.agent_reporters or self.agenttype_reporters):
            return
        if not self._who:
            self._warn_of_unknown_attributes(model)
        self._who |= {agent.unique_id: _name_and_kind(agent) for agent in model.agents}
        if self.agent_reporters and not hasattr(self, "_collection_steps"):
            # Mesa 3.3's `batch_run` looks for the agents of the model's first row under 0.
            self._agent_records[model.steps - 1] = self._agent_records.pop(model.steps)

    def _record_agenttype(self, model: "BasePortModel", agent_type: type) -> Any:
        """A class's reporters cover its subclasses, which Mesa 3.5.4 would leave out."""
        agents = [agent for agent in model.agents if isinstance(agent, agent_type)]
        as_one_type = SimpleNamespace(agent_types=[agent_type], agents_by_type={agent_type: agents})
        return super()._record_agenttype(as_one_type, agent_type)

    def _warn_of_unknown_attributes(self, model: "BasePortModel") -> None:
        """No error, since a subclass may set an attribute on a later day."""
        for kind, reporters in {mesa.Agent: self.agent_reporters, **self.agenttype_reporters}.items():
            agents = [agent for agent in model.agents if isinstance(agent, kind)]
            for name in (each.source for each in reporters.values() if isinstance(each.source, str)):
                if agents and not any(hasattr(agent, name) for agent in agents):
                    who = "agent" if kind is mesa.Agent else kind.__name__
                    warnings.warn(f"no {who} has the attribute '{name}', so it reports None.", stacklevel=2)

    def tables_of_agents(self) -> dict[str, pd.DataFrame]:
        """All that agents have reported, as the one table `agent_vars`. No table if nothing was asked."""
        frames = [self.get_agent_vars_dataframe()] if self.agent_reporters else []
        frames += map(self.get_agenttype_vars_dataframe, self.agenttype_reporters)
        if not frames:
            return {}
        rows: dict[tuple[int, int], dict[str, Any]] = {}
        for frame in frames:
            for (day, number), values in zip(frame.index, frame.to_dict("records"), strict=True):
                name, kind = self._who[number]
                own = {"day": int(day), "agent_id": number, "name": name, "kind": kind}
                rows.setdefault((day, number), own).update(values)
        columns = ["day", "agent_id", "name", "kind", *(column for frame in frames for column in frame)]
        table = pd.DataFrame([rows[key] for key in sorted(rows)], columns=list(dict.fromkeys(columns)))
        return {AGENT_VARS: table}


def _name_and_kind(agent: mesa.Agent) -> tuple[str, str]:
    """An agent that the user has added goes by its class, and needs no name."""
    kind = agent._kind if isinstance(agent, Stakeholder) else type(agent).__name__
    return str(getattr(agent, "name", f"{kind}-{agent.unique_id}")), kind


def _checked(argument: str, reporters: Reporters | None) -> dict[str, _Reporter]:
    if not isinstance(reporters, Mapping | None):
        raise InputError(
            f'{argument} is {reporters!r:.80}. Give reporters by name, such as {{"usd": "balance_usd"}}. '
            "For mesa.batch_run, put that in a list."
        )
    checked = {}
    for name, reporter in (reporters or {}).items():
        if not isinstance(name, str) or name in _KEYS:
            raise InputError(f"{argument} has a column {name!r}. Name it with text other than {_KEYS}.")
        match reporter:
            case [function, [*arguments]] if callable(function):
                checked[name] = _Reporter(function, tuple(arguments))
            case _ if isinstance(reporter, str) or callable(reporter):
                checked[name] = _Reporter(reporter)
            case _:
                raise InputError(
                    f"{argument}['{name}'] is {reporter!r:.80}. Give an attribute's name, a function of the "
                    "agent, or [function, [further arguments]]."
                )
    return checked


def _checked_by_type(
    by_type: ReportersByType | None, classes: Collection[type]
) -> dict[type, dict[str, _Reporter]]:
    if not isinstance(by_type, Mapping | None):
        raise InputError(
            f"agenttype_reporters is {by_type!r:.80}. Give reporters by class, such as "
            '{DrayageFirm: {"trucks": "fleet"}}. For mesa.batch_run, put that in a list.'
        )
    for kind in by_type or {}:
        is_added = (
            isinstance(kind, type) and issubclass(kind, mesa.Agent) and not issubclass(kind, Stakeholder)
        )
        if not (is_added or (isinstance(kind, type) and any(issubclass(each, kind) for each in classes))):
            raise InputError(
                f"agenttype_reporters names {getattr(kind, '__name__', repr(kind))}, but the model's agents "
                f"are of the classes {', '.join(each.__name__ for each in classes)}. Give one of those, or a "
                "mesa.Agent that you add. Give a subclass of one of those to Rules too."
            )
    return {
        kind: _checked(f"agenttype_reporters[{kind.__name__}]", own) for kind, own in (by_type or {}).items()
    }
