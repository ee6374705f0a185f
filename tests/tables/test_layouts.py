import numpy as np
import pandas as pd

from gamstats.tables.layouts import anova_table, coefficient_table, frame_table, vector_table


def numbers(case):
    return (np.array(case[key], dtype=float) for key in ("x", "se", "p", "other"))


def test_random_vectors_and_coefficients_print_as_in_r(recorded):
    for case in recorded("tables").values():
        x, se, p, _ = numbers(case)
        columns = {"Estimate": x, "Std. Error": se, "t value": x / se, "Pr(>|t|)": p}
        frame, digits = pd.DataFrame(columns, index=case["names"]), case["digits"]
        assert vector_table(case["names"], x, digits).lines() == case["vector"]
        assert frame_table(frame, digits).lines() == case["matrix"]
        assert coefficient_table(frame, digits).lines() == case["coefficients"]


def test_random_anova_tables_print_as_in_r(recorded):
    for case in recorded("tables").values():
        x, se, p, other = numbers(case)
        columns = {"Df": np.arange(len(x)) + 1.0, "Sum Sq": se, "RSS": other}
        frame = pd.DataFrame(columns | {case["statistic"]: x / se, "Pr(>F)": p}, case["names"])
        frame.iloc[-1, 3:] = np.nan
        assert anova_table(frame).lines() == case["anova"]


def test_wide_characters_text_and_logicals_line_up():
    frame = pd.DataFrame({"n": [1, 20], "ok": [True, False], "g": ["a", None]}, ["年齢", "age"])
    assert frame_table(frame).lines() == [
        "      n    ok  g",
        "年齢  1  TRUE  a",
        "age  20 FALSE NA",
    ]
