from pathlib import Path

import pytest

from gamstats import GamstatsError, dataset

DATA = Path(__file__).parents[2] / "data"


def test_factors_keep_their_levels_and_order():
    age = dataset("insurance")["Age"]
    assert list(age.cat.categories) == ["<25", "25-29", "30-35", ">35"]
    assert age.cat.ordered


def test_only_na_is_missing():
    assert dataset("icu")["coma"].notna().all()
    assert dataset("airquality")["Ozone"].isna().sum() == 37


def test_rs_capitals_are_accepted():
    assert dataset("ChickWeight").shape == (578, 4)


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(GamstatsError, match="Did you mean 'mtcars'"):
        dataset("mtcar")


@pytest.mark.parametrize("path", sorted(DATA.glob("*.csv")), ids=lambda path: path.stem)
def test_each_table_is_credited(path):
    credits = (DATA / "README.md").read_text(encoding="utf-8")
    assert f"| `{path.stem}` | {len(dataset(path.stem))} |" in credits
