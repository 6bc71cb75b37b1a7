import pytest

from draysim.environment.emissions import load_emissions
from draysim.environment.scenario.places import TableSettings

BUILT_IN = load_emissions(None, TableSettings())


def test_unloaded_co2_matches_the_meet_check_values():
    assert BUILT_IN.g_per_km([20, 50, 80], False)[0] == pytest.approx([1323.5, 856.7, 772.7], abs=0.1)


def test_a_load_raises_co2_alone():
    ratio = BUILT_IN.g_per_km(50, True) / BUILT_IN.g_per_km(50, False)
    assert ratio.ravel() == pytest.approx([1.43 - 0.916 / 50, 1, 1, 1, 1])


def test_a_crawl_is_priced_at_the_lowest_speed_of_the_curves():
    assert BUILT_IN.g_per_km(0.1, False) == pytest.approx(BUILT_IN.g_per_km(8, False))


def test_idling_is_counted_by_the_hour_on_top_of_driving():
    kg = BUILT_IN.kg(km=[100], minutes=[120], loaded=[False], idle_minutes=30)
    assert kg["co2"] == pytest.approx(85.67 + 8.1 / 2, abs=0.01)
    assert BUILT_IN.kg([], [], [], idle_minutes=60) == pytest.approx(
        {"co2": 8.1, "co": 0.0258, "voc": 0.0091, "nox": 0.0338, "pm25": 0.0011}
    )
