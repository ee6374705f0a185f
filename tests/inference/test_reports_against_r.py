"""Replays the calls of tests/recorded/reports.R."""

import functools
import inspect
import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import gamstats

CASES = json.loads((Path(__file__).parents[1] / "recorded" / "reports.json").read_text())


def calls(kind):
    return [(name, call) for name, case in CASES.items() for call in case[kind]]


@functools.cache
def namespace(name):
    names = dict(inspect.getmembers(gamstats)) | {"d": gamstats.dataset(CASES[name]["data"])}
    return names | {"m": eval(CASES[name]["model"], names)}


def run(name, call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gamstats.GamstatsWarning)
        return eval(call, namespace(name))


def without_call(text):
    text = "\n".join(line.rstrip() for line in text.splitlines())
    return re.sub(r"^Call:.*?\n\n", "", text, flags=re.DOTALL | re.MULTILINE).strip("\n")


@pytest.mark.parametrize(("name", "call"), calls("texts"))
def test_text(name, call):
    assert without_call(str(run(name, call))) == without_call(CASES[name]["texts"][call])


@pytest.mark.parametrize(("name", "call"), calls("traces"))
def test_trace(name, call, capsys):
    run(name, call)
    assert without_call(capsys.readouterr().out) == without_call(CASES[name]["traces"][call])


@pytest.mark.parametrize(("name", "call"), calls("numbers"))
def test_numbers(name, call):
    result, answer = run(name, call), CASES[name]["numbers"][call]
    expected, tolerance = np.array(answer["data"], dtype=float), CASES[name]["tolerance"]
    if "columns" in answer:
        assert list(result.columns) == answer["columns"]
    found = np.atleast_1d(np.asarray(result, dtype=float))[: len(expected)]
    floor = tolerance * np.nanmax(np.abs(expected)) / 100
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=floor)
