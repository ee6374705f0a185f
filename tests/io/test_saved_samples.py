"""Every kind of fit saves and loads, and the files of every format so far still open."""

import copy
import json
import pickle
import runpy
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gamstats import GamstatsError, dataset, load
from gamstats.io.saving.classes import find_class, storable_classes
from gamstats.io.saving.migrations import FORMAT_VERSION, migrate
from gamstats.models.saving import Saveable

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "saved_samples.py"))
SAMPLES, FOLDER = SCRIPT["SAMPLES"], SCRIPT["FOLDER"]
FILES = sorted(FOLDER.glob("*/*.gamstats"))
fit_sample = cache(SCRIPT["fit_sample"])

HOW_TO_CHANGE_A_CLASS = """
Saved fits hold {name} with the fields {stored}, and no class of that name now accepts them.
  - A new field needs a default that is right for old files.
  - To rename or remove a class or a field, add a step to gamstats/io/saving/migrations.py,
    then run scripts/saved_samples.py to write samples of the new format.
  - If format {version} has never been released, run scripts/saved_samples.py --rewrite instead.
"""


def manifest_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("fit.json"))


def assert_same(fit, other, name):
    newdata = dataset(SAMPLES[name][1]).dropna()
    assert type(other) is type(fit)
    assert str(other) == str(fit)
    if hasattr(fit, "summary"):
        assert str(other.summary()) == str(fit.summary())
    if hasattr(fit, "predict"):
        ours, theirs = (pd.DataFrame(each.predict(newdata)) for each in (other, fit))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-12)


@pytest.mark.parametrize("data", [True, False])
@pytest.mark.parametrize("name", SAMPLES)
def test_a_loaded_fit_is_the_saved_one(name, data, tmp_path):
    fit_sample(name).save(tmp_path / "fit", data=data)
    assert_same(fit_sample(name), load(tmp_path / "fit"), name)


@pytest.mark.parametrize("name", SAMPLES)
def test_pickle_and_deepcopy(name):
    fit = fit_sample(name)
    assert_same(fit, pickle.loads(pickle.dumps(fit)), name)
    assert_same(fit, copy.deepcopy(fit), name)


@pytest.mark.parametrize("name", SAMPLES)
def test_without_data_nothing_has_a_value_for_each_row(name, tmp_path):
    fit_sample(name).save(tmp_path / "fit", data=False)
    table = dataset(SAMPLES[name][1])
    lengths = {len(table), len(table.dropna())}
    with np.load(tmp_path / "fit") as archive:
        shapes = [archive[member].shape for member in archive if member.startswith("arrays")]
    leaked = [shape for shape in shapes if lengths & set(shape[:1])]
    assert not leaked, "Name the field in _ROW_NAMES of gamstats/io/saving/without_rows.py."


def test_each_kind_of_fit_has_a_sample_file():
    kinds = {kind for kind in storable_classes() if issubclass(kind, Saveable)}
    leaves = {kind.__name__ for kind in kinds if not kinds & set(kind.__subclasses__())}
    stored = {entry["class"] for path in FILES for entry in manifest_of(path)["objects"]}
    assert leaves <= stored, "Add the fit to SAMPLES in scripts/saved_samples.py, and run that."
    assert {path.stem for path in FOLDER.glob(f"format-{FORMAT_VERSION}/*.json")} == set(SAMPLES)


def test_stored_classes_still_accept_their_fields():
    for path in FILES:
        migrate(manifest := manifest_of(path))
        for entry in manifest["objects"]:
            name, stored = entry["class"], list(entry["fields"])
            try:
                find_class(name, entry["module"], stored)
            except GamstatsError:
                advice = HOW_TO_CHANGE_A_CLASS.format(
                    name=name, stored=stored, version=FORMAT_VERSION
                )
                pytest.fail(advice, pytrace=False)


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_old_files_give_the_answers_that_they_gave(path):
    then = json.loads(path.with_name(path.name.partition(".")[0] + ".json").read_text())
    now = SCRIPT["answers"](load(path), then["data"])
    for key in ("predicted", "summary"):
        np.testing.assert_allclose(now[key], then[key], rtol=1e-7)
