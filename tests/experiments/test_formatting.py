from math import inf, nan

import pytest

from draysim.experiments.output.formatting import format_interval, format_number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (12345.6, "12,346"),
        (99.96, "100"),
        (9.996, "10.0"),
        (45.0, "45"),
        (-45.04, "-45.0"),
        (0.020449, "0.0204"),
        (0.0000123, "0.0000123"),
        (-1e-9, "0"),
        (nan, "-"),
        (inf, "-"),
    ],
)
def test_a_number_has_three_digits_and_no_exponent(value, text):
    assert format_number(value) == text


def test_an_interval_is_signed_and_may_be_missing():
    assert (format_interval(-873.2, 3.671), format_interval(nan, nan)) == ("-873 to +3.67", "")
