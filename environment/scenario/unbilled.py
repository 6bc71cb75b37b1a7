"""Prices for the real costs that nobody sends a bill for."""

from draysim.environment.scenario.plausible import times
from draysim.environment.scenario.section import InputFile, Section, setting

_PAPER = "Journal of Shipping and Trade, 2019"
_HARM = times(0.4, 2.5)


class WaitingSettings(Section):
    """What it costs to keep cargo, vessels and containers waiting."""

    cargo_usd_per_teu_day: float = setting(
        80.0,
        "To the shipper, for cargo that is offshore, or ready and not moved",
        unit="USD/day",
        source=_PAPER,
        ge=0,
        le=10_000,
        plausible=times(0.25, 1.5),
    )
    vessel_usd_per_teu_day: float = setting(
        4.0,
        "To the ocean carrier, for imports that are due ashore and still on its vessel",
        unit="USD/day",
        source=f"{_PAPER}: $3 to $5",
        ge=0,
        le=10_000,
        plausible=times(0.75, 2),
    )
    container_usd_per_teu_day: float = setting(
        1.0,
        "To the ocean carrier, for its container while an order has it",
        unit="USD/day",
        ge=0,
        le=10_000,
        plausible=times(0.5, 2.5),
    )


class EmissionSettings(Section):
    """Exhaust, and the harm that it does to the public."""

    file: InputFile = setting(
        None, "A table of coefficients to use in place of the built-in one", restart=True
    )
    co2_usd_per_tonne: float = setting(
        50.0, "Carbon dioxide", unit="USD/t", ge=0, le=1e8, plausible=times(0.4, 4)
    )
    co_usd_per_tonne: float = setting(100.0, "Carbon monoxide", unit="USD/t", ge=0, le=1e8, plausible=_HARM)
    voc_usd_per_tonne: float = setting(
        2000.0, "Volatile organic compounds", unit="USD/t", ge=0, le=1e8, plausible=_HARM
    )
    nox_usd_per_tonne: float = setting(
        16_000.0, "Nitrogen oxides", unit="USD/t", ge=0, le=1e8, plausible=_HARM
    )
    pm25_usd_per_tonne: float = setting(
        730_000.0, "Fine particles", unit="USD/t", ge=0, le=1e8, plausible=_HARM
    )

    def harm_usd(self, pollutant: str, kg: float) -> float:
        return float(getattr(self, f"{pollutant}_usd_per_tonne") * kg / 1000)
