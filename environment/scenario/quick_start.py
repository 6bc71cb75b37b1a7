"""`adaptation.quick_start`: two weeks in which the port adapts as far as it would in half a year.

The agents keep their own rules, and only meet their chances to use them sooner. So they head for the levels
that they would have reached anyway, whatever the port and whoever wrote the rules.
"""

from draysim.environment.scenario.scenario import Scenario

FILLING_DAYS = 14
"""Until then, the empty port says little about what its cargo will need."""

SETTLING_DAYS = 28
"""The last day of haste."""

HASTY_DAYS = range(FILLING_DAYS + 1, SETTLING_DAYS + 1)


def is_settling(settings: Scenario, day: int) -> bool:
    return settings.adaptation.quick_start and day <= SETTLING_DAYS


def with_haste(settings: Scenario, day: int) -> Scenario:
    """A day's settings, with the pace of a quick start if that is under way."""
    if not (settings.adaptation.quick_start and day in HASTY_DAYS):
        return settings
    # The steps shrink and the memory grows, so that the levels do not end at one week's chance.
    drivers, steps = settings.owner_operators, max(1, SETTLING_DAYS - day)
    paces: dict[str, dict[str, float]] = {
        "adaptation": {"review_days": 1, "memory_days": day - 8},
        "market": {"contract_days": 7, "pass_through_days": 1},
        "chassis": {"lead_days": 1},
        # Pay is set daily as it is, so its steps are longer. Drivers who left much faster than pay rose would
        # overshoot, and be slow to come back.
        "owner_operators": {
            "pay_step_share": min(1.0, steps * drivers.pay_step_share),
            "turnover_share": drivers.turnover_share / 2,
        },
    }
    return settings.model_copy(
        update={table: getattr(settings, table).model_copy(update=keys) for table, keys in paces.items()}
    )
