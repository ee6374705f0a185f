import math

import numpy as np
import pytest

from gamstats.tables import numbers

FORMATTERS = {
    "format": ("x", numbers.format_numbers),
    "format_c": ("x", lambda x, digits: [numbers.format_c(v, digits, na="NA") for v in x]),
    "pval": ("p", numbers.format_pvalues),
    "zap": ("x", lambda x, digits: numbers.format_numbers(numbers.zapsmall(x, digits), 12)),
}


@pytest.mark.parametrize("name", FORMATTERS)
def test_random_numbers_read_as_in_r(recorded, name):
    source, formatter = FORMATTERS[name]
    for case in recorded("tables").values():
        assert formatter(np.array(case[source], dtype=float), case["digits"]) == case[name]


def test_values_that_are_not_finite():
    values = [1.5, math.inf, -math.inf, math.nan, -0.0]
    assert numbers.format_numbers(values) == [" 1.5", " Inf", "-Inf", "  NA", " 0.0"]


@pytest.mark.parametrize(
    ("value", "text"),
    [(100000, "1e+05"), (123456, "123456"), (0.0001, "1e-04"), (0.00012, "0.00012")],
)
def test_the_narrower_notation_wins(value, text):
    assert numbers.format_number(value) == text


def test_halves_round_as_in_r():
    rounded = [numbers.round_to(x, 1) for x in (0.15, 0.25, 0.35, 0.45, 0.55, 0.65)]
    assert rounded == [0.1, 0.2, 0.3, 0.4, 0.6, 0.7]


def test_interval_labels():
    assert numbers.format_percents([0.025, 0.975]) == ["2.5 %", "97.5 %"]
    assert numbers.format_percents([0.05, 0.95]) == ["5 %", "95 %"]
    assert numbers.format_percents([0.0005, 0.9995]) == ["0.05 %", "99.95 %"]
