"""Policies in the field's words, as phrases that can stand in a sentence or a list."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import PureWindowsPath
from typing import Any

from draysim.environment.scenario.keys import split_key
from draysim.environment.scenario.scenario import key_named
from draysim.environment.scenario.timeline import Change, Shock
from draysim.experiments.output.formatting import clock
from draysim.experiments.output.labels import default_key, key_label, typed, words

CHASSIS_MODEL, QUOTA_POLICY, SLOTS = "chassis.model", "terminal.quota.policy", "terminal.quota.per_period"

_MOST_STEPS = 3
"""Of a quota that changes through the day, beyond which only its range is given."""

_CHOICES: Mapping[str, Mapping[Any, str]] = {
    CHASSIS_MODEL: {
        "ocean-carrier": "ocean carriers' own chassis",
        "coop": "a co-op chassis pool",
        "rental-on-terminal": "chassis rented on the terminal",
        "rental-off-terminal": "chassis rented off the terminal",
        "terminal": "terminals' own chassis pools",
        "motor-carrier": "trucking firms' own chassis",
        "mixed": "a mix of chassis owners",
    },
    QUOTA_POLICY: {
        "none": "no appointments",
        "fixed": "a fixed appointment quota",
        "capacity": "an appointment quota set by capacity",
        "adaptive": "an appointment quota that adapts to queues",
    },
    "chassis.fleet": {"auto": "as many chassis as their owners choose"},
    "chassis.rent_billed_to": {
        "firms": "chassis rent billed to trucking firms",
        "shippers": "chassis rent billed to shippers",
    },
    "chassis.box_rules": {
        "none": "truckers' choice of chassis",
        "carrier-haulage": "box rules on carrier haulage only",
        "all": "box rules on all containers",
    },
    "terminal.quota.on_time_at": {
        "queue": "slots kept by trucks that join the queue in time",
        "lane": "slots kept only by trucks that reach a lane in time",
    },
    "terminal.quota.from_hour": {None: "appointments from the gate's opening"},
    "terminal.quota.until_hour": {None: "appointments until the gate closes"},
    "terminal.quota.sharing": {
        "first-come": "slots booked first come, first served",
        "by-volume": "slots allotted to firms by volume",
    },
    "terminal.quota.empties_taken": {
        "always": "empties taken back at any time",
        "dual-only": "empties taken back only in dual transactions",
        "on-import-slot": "empties taken back only on an import's slot",
    },
    "terminal.quota.empties_need_slot": {True: "appointments for empties", False: "no slots for empties"},
    "terminal.quota.empty_returns_per_day": {None: "no limit on empty returns"},
    "terminal.fees.peak_usd": {0: "no peak fee"},
    "terminal.fees.no_show_usd": {0: "no fee for a no-show"},
    "terminal.fees.slow_turn_usd": {0: "no payment for slow turns"},
    "terminal.night_shift": {True: "a night shift", False: "no night shift"},
    "terminal.gate_closed": {True: "the gate shut", False: "the gate open"},
    "terminal.closed": {True: "the terminal closed", False: "the terminal in use"},
    "port.sample": {1: "every firm simulated", "auto": "an automatic sample of the firms"},
    "port.booking": {
        "separate": "a booking system at each terminal",
        "shared": "one booking system for all terminals",
    },
    "port.empty_returns": {
        "directed": "empties returned where the carrier directs",
        "anywhere": "empties returned to any terminal",
    },
    "port.shared_depot": {
        "none": "no shared depot",
        "chassis": "a shared depot for chassis",
        "empties": "a shared depot for empties",
        "both": "a shared depot for chassis and empties",
    },
    "yards.drop_yard": {
        "none": "no drop yard",
        "imports": "a drop yard for imports",
        "imports-and-exports": "a drop yard for imports and exports",
    },
    "market.prices": {"competitive": "competitive haulage prices", "fixed": "fixed haulage prices"},
    "demand.file": {None: "generated orders"},
    "customers.file": {None: "generated customers"},
    "firms.file": {None: "generated firms"},
}
_AMOUNTS = {
    "chassis.fleet": "{} chassis",
    "chassis.lessors": "{} chassis lessor{s}",
    "chassis.rental_usd_per_day": "chassis rent that opens at {} USD a day",
    "terminal.lanes": "{} entry lane{s}",
    "terminal.cranes": "{} yard crane{s}",
    "terminal.yard_capacity": "a yard for {} containers",
    "terminal.days_per_week": "a gate open {} day{s} a week",
    "terminal.opens_hour": "a gate that opens at {}",
    "terminal.closes_hour": "a day shift that ends at {}",
    "terminal.quota.from_hour": "appointments from {}",
    "terminal.quota.until_hour": "appointments until {}",
    "terminal.quota.utilisation": "slots for {} of capacity",
    "terminal.quota.period_minutes": "appointment periods of {} minutes",
    "terminal.quota.grace_minutes": "{} minute{s} of grace on a slot",
    "terminal.quota.empty_returns_per_day": "at most {} empty return{s} a day",
    "terminal.fees.peak_usd": "a peak fee of {} USD",
    "terminal.fees.no_show_usd": "a no-show fee of {} USD",
    "terminal.fees.slow_turn_usd": "a payment of {} USD for a slow turn",
    "terminal.fees.handling_usd": "a handling fee of {} USD",
    "port.sample": "a sample of {} of the firms",
    "demand.orders_per_day": "{} order{s} a day",
    "firms.count": "{} trucking firm{s}",
    "firms.trucks": "{} company truck{s}",
    "owner_operators.count": "{} owner-operator{s}",
    "owner_operators.waiting_usd_per_hour": "waiting pay of {} USD an hour",
    "tariffs.free_days": "{} free day{s} for imports",
    "tariffs.demurrage_usd_per_day": "demurrage of {} USD a day",
    "tariffs.detention_usd_per_day": "detention of {} USD a day",
}
_FILES = {
    "demand.file": "orders",
    "customers.file": "customers",
    "firms.file": "firms",
    "roads.file": "roads",
    "port.terminals_file": "terminals",
    "emissions.file": "emission rates",
}


def listed(names: Sequence[str], most: int = 8) -> str:
    """a, b and c."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else names
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def itemised(phrases: Sequence[str], most: int = 8) -> str:
    """As `listed`, but with semicolons where a phrase is itself a list."""
    if not any(", " in phrase or " and " in phrase for phrase in phrases):
        return listed(phrases, most)
    return "; ".join([*phrases[:most], *[f"and {len(phrases) - most:,} more"] * (len(phrases) > most)])


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def quoted(name: str) -> str:
    """So that it reads as one name within a sentence."""
    return f"\N{LEFT DOUBLE QUOTATION MARK}{name}\N{RIGHT DOUBLE QUOTATION MARK}"


def capitalised(phrase: str) -> str:
    """Its first letter only, since the rest may hold names."""
    return phrase[:1].upper() + phrase[1:]


def in_sentence(label: str) -> str:
    """With a small first letter, unless it opens with an abbreviation."""
    return label if label[1:2].isupper() else label[:1].lower() + label[1:]


def policy_phrase(values: Mapping[str, Any]) -> str:
    """All of them, however many."""
    return listed(found := phrases(values), len(found))


def phrases(values: Mapping[str, Any]) -> list[str]:
    """The chassis model and the quota policy come first. A fixed quota and its slots are one phrase."""
    left, found = dict(values), []
    for key in sorted(values, key=lambda key: (key != CHASSIS_MODEL, default_key(key) != QUOTA_POLICY)):
        if key not in left:
            continue
        value, slots = left.pop(key), f"{key.removesuffix('policy')}per_period"
        if default_key(key) == QUOTA_POLICY and value == "fixed" and slots in left:
            found.append(f"a fixed quota of {setting_phrase(slots, left.pop(slots))}")
        else:
            found.append(setting_phrase(key, value))
    return found


def setting_phrase(key: str, value: Any) -> str:
    if key in ("changes", "shocks") and not isinstance(value, str):
        kind = Change if key == "changes" else Shock
        return listed([event_phrase(kind.model_validate(each)) for each in value]) or f"no scheduled {key}"
    own = split_key(key)
    return _phrase(key, value) + (f" at {own[0]}" if own else "")


def event_phrase(event: Change | Shock) -> str:
    change = event.as_change()
    what = policy_phrase(event.set) if isinstance(event, Change) else _shock(event)
    what += "," * (len(change.set) > 1)
    if change.until_day is None:
        return f"{what} from day {change.day}"
    if change.until_day == change.day:
        return f"{what} on day {change.day}"
    return f"{what} on days {change.day} to {change.until_day}"


def rule_phrase(decision: str, fingerprint: str | None) -> str:
    """A fingerprint is a rule's name and then its digest. None stands for the built-in rule."""
    what = f"rule for {words(decision)} decisions"
    if fingerprint is None:
        return f"the built-in {what}"
    name = fingerprint.rpartition(" (")[0]
    return f"a custom {what}" + f" ({name})" * (name != "<lambda>")


def _shock(shock: Shock) -> str:
    times = f"{typed(shock.factor)} times"
    return {
        "demand-surge": f"imports at {times} the usual",
        "slow-warehouses": f"containers held {times} as long by customers",
        "vessel-bunching": "vessels held offshore",
        "closed-gate": f"the gate shut at {shock.terminal}" if shock.terminal else "all gates shut",
        "closed-road": f"the road {shock.road} closed",
    }[shock.kind]


def _phrase(key: str, value: Any) -> str:
    """Without its terminal."""
    about, key = key_named(key), default_key(key)
    value = None if about.is_optional and value == "none" else value  # As a scheduled change spells it.
    if key == SLOTS:
        return _slots(value)
    if not isinstance(value, list | tuple) and value in _CHOICES.get(key, {}):
        return _CHOICES[key][value]
    if key in _FILES:
        # This kind of path takes either slash, and a sweep may have been stored on any system.
        return f"{_FILES[key]} from {PureWindowsPath(value).name}" if value else f"no table of {_FILES[key]}"
    table = "" if key.count(".") == 1 and key != about.name else words(key.rpartition(".")[0])
    quantity = {"minutes": " time", "hours": " length"}.get(key.rpartition("_")[2], "")
    label = key_label(key).lower() + quantity + f" ({table.replace('.', ' ')})" * bool(table)
    if isinstance(value, bool):
        return f"{label} switched {'on' if value else 'off'}"
    if value in (None, ""):
        return f"{label} not set"
    unit = about.unit
    if not isinstance(value, int | float):
        return f"{label} set to {typed(value)} {unit}".strip()
    amount = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.4g}"
    if unit == "hour":
        amount, unit = clock(60 * value), ""
    elif key.endswith(("share", "sample", "utilisation")):
        amount = f"{100 * value:.4g}%"
    if key in _AMOUNTS:
        return _AMOUNTS[key].format(amount, s="s" * (value != 1))
    return f"{label} set to {amount} {unit}".strip()


def _slots(value: Any) -> str:
    """A scheduled change keeps a number as it was typed, which may be as text."""
    slots = [int(float(each)) for each in (value if isinstance(value, list | tuple) else [value])]
    steps, first = [], 1
    for count, run in groupby(slots):
        last = first + len(list(run)) - 1
        steps.append((count, f"period {first}" if first == last else f"periods {first} to {last}"))
        first = last + 1
    if len(steps) == 1:
        return f"{counted(slots[0], 'slot')} a period"
    if not 0 < len(steps) <= _MOST_STEPS:
        return f"{min(slots, default=0):,} to {max(slots, default=0):,} slots a period ({sum(slots):,} a day)"
    (opening, periods), *later = steps
    then = ", ".join(f"{count:,} in {when}" for count, when in later)
    return f"{counted(opening, 'slot')} a period in {periods} (then {then})"
