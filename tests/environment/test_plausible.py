"""Plausible ranges: every assumption has one or a reason, and any mix of their ends is a port that runs."""

from random import Random
from typing import Annotated, get_args, get_origin

import pytest
from ports import audited, terminals, tiny

from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import Key
from draysim.environment.scenario.named_terminals import TERMINAL_KEYS
from draysim.environment.scenario.ranges import _within_limits, plausible_range
from draysim.environment.scenario.scenario import KEYS, keys_set, preset_names, value_of
from draysim.environment.scenario.section import ASSUMPTION, between, plus, setting, times
from draysim.environment.scenario.template import commented_toml


def takes_a_number(annotation):
    if get_origin(annotation) in (tuple, dict):
        return False
    if get_origin(annotation) is Annotated:
        return takes_a_number(get_args(annotation)[0])
    return annotation in (int, float) or any(map(takes_a_number, get_args(annotation)))


def ranges_of(scenario):
    return {key: ends for key in keys_set(scenario) if (ends := plausible_range(scenario, key))}


def corners(scenario, count):
    """Every key at its least, every key at its most, and so many random mixes of the two."""
    ranges, random = ranges_of(scenario), Random(1)
    for pick in (min, max, *[random.choice] * count):
        yield scenario.replace({key: pick(ends) for key, ends in ranges.items()})


def test_every_assumed_number_has_a_range_or_a_reason_and_nothing_else_has():
    keys = [*KEYS.values(), *TERMINAL_KEYS.values()]
    numbers = [key for key in keys if takes_a_number(key.field.annotation)]
    assert {"chassis.fleet", "terminal.quota.per_period", "night.from_hour"} <= {key.name for key in numbers}
    assert [key.name for key in numbers if key.source.startswith(ASSUMPTION) and not key.plausible] == []
    assert [key.name for key in keys if key.plausible and key not in numbers] == []


@pytest.mark.parametrize("preset", preset_names())
def test_every_range_takes_in_the_presets_value_and_has_its_type(preset):
    scenario = Scenario.load(preset)
    for key, (low, high) in ranges_of(scenario).items():
        value = value_of(scenario, key)
        assert low <= value <= high and low < high, key
        assert type(low) is type(high) is type(value), key


@pytest.mark.parametrize("preset", preset_names())
def test_any_mix_of_ends_is_a_valid_scenario(preset):
    assert len({corner.to_toml() for corner in corners(Scenario.load(preset), 20)}) == 22


def test_hours_that_lie_close_together_stay_in_order():
    close = {
        "warehouses": {"opens_hour": 8, "closes_hour": 10, "live_from_hour": 9, "live_until_hour": 9},
        "night": {"until_hour": 6, "from_hour": 7},
        "firms.shift_hours": 14,
    }
    scenario = tiny(close)
    assert plausible_range(scenario, "warehouses.opens_hour") == (7, 8.5)
    assert plausible_range(scenario, "warehouses.closes_hour") == (9.5, 12)
    assert len(list(corners(scenario, 30))) == 32


@pytest.mark.parametrize(
    ("rule", "value", "ends", "words"),
    [
        (times(0.5, 1.25), 40, (20, 50), "-50% to +25%"),
        (times(0.5, 2), 0, (0, 0), "-50% to +100%"),
        (plus(-1, 2), 7, (6, 9), "-1 to +2"),
        (between(0.1, 0.5), 0.3, (0.1, 0.5), "0.1 to 0.5"),
        (between(0.1, 0.5), 0, (0, 0.5), "0.1 to 0.5"),
        (between(0.1, 0.5), 0.8, (0.1, 0.8), "0.1 to 0.5"),
    ],
)
def test_each_kind_of_range_follows_the_value(rule, value, ends, words):
    assert (rule.around(value), str(rule)) == (ends, words)


@pytest.mark.parametrize(
    ("key", "value", "ends"),
    [
        ("demand.orders_per_day", 1875, (1590, 2160)),  # 1593.75 and 2156.25
        ("demand.orders_per_day", 49_000, (41_600, 50_000)),
        ("demand.street_turn_share", 0.87654, (0.1, 0.877)),
        ("demand.street_turn_share", 0.87646, (0.1, 0.87646)),
        ("demand.discharge_days", 1, (1, 3)),
        ("firms.trucks", 8, (6, 10)),  # 6.4 and 9.6
        ("firms.trucks", 1, None),
        ("terminal.rehandle_minutes", 0, None),
        ("chassis.fleet", "auto", None),
        ("terminal.handling.pick_loaded_and_chassis_minutes", None, None),
        ("terminal.lanes", 4, None),
        ("chassis.model", "coop", None),
    ],
)
def test_a_range_is_rounded_and_held_within_the_keys_limits(key, value, ends):
    assert plausible_range(tiny({key: value}), key) == ends


def test_an_end_stops_halfway_to_a_limit_that_it_may_not_reach():
    key = Key("risk", setting(0.5, "A chance", gt=0, lt=1))
    assert [_within_limits(end, 0.5, key) for end in (0, 0.1, 1.2)] == [0.25, 0.1, 0.75]


def test_a_range_follows_each_facilitys_own_value():
    scenario = tiny(terminals(2, west={"tiers": 3}))
    assert plausible_range(scenario, "terminals.west.tiers") == (2, 4)
    assert plausible_range(scenario, "terminals.pier.tiers") == (4, 6)
    assert plausible_range(scenario, "terminal.handling.pick_loaded_minutes") == (21, 42)
    assert plausible_range(scenario, "yards.handling.pick_loaded_minutes") == (7, 14)


def test_a_misspelt_key_is_refused():
    with pytest.raises(InputError, match="orders_per_day"):
        plausible_range(tiny(), "demand.order_per_day")


def test_a_new_scenario_file_gives_the_range_above_its_key(tmp_path):
    text = commented_toml(Scenario.load(), "san-pedro-bay", tmp_path).replace("\n# ", " ")
    assert "Plausible: -15% to +15%.\norders_per_day = 300" in text


def test_a_port_runs_at_the_ends_of_its_ranges():
    for corner in corners(tiny(), 3):
        assert len(audited(corner, days=5).visits) > 0
