"""Every kind of fit saves and loads, and the files of every format so far still open."""

import copy
import json
import pickle
import re
import runpy
import typing
import zipfile
from dataclasses import fields
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gamstats import GamstatsError, dataset, smooth_estimates
from gamstats.design.functions.registry import FUNCTIONS
from gamstats.io.saving.classes import find_class, storable_classes
from gamstats.io.saving.migrations import FORMAT_VERSION, migrate
from gamstats.models import calls
from gamstats.models.saving import Saveable

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "saved_samples.py"))
SAMPLES, FOLDER = SCRIPT["SAMPLES"], SCRIPT["FOLDER"]
FILES = sorted(FOLDER.glob("*/*.gamstats"))
REFITTABLE = [path for path in FILES if not re.search("no-data|dask|survfit", path.name)]
fit_sample = cache(SCRIPT["fit_sample"])
answers, load_sample = SCRIPT["answers"], SCRIPT["load_sample"]

# Some samples are of separated data, or predict at the edge of theirs.
pytestmark = pytest.mark.filterwarnings("ignore::gamstats.GamstatsWarning")

# Of a type that a stored field allows, but used only while fitting or left out of files.
NEVER_STORED = {
    "Barred",
    "PartEstimate",
    "Pilot",
    "PilotResponse",
    "UserFamily",
    "UserLink",
    "_Tally",
}

ADD_A_SAMPLE = "Add a fit that has these to SAMPLES in scripts/saved_samples.py, and run that."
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


@cache
def stored_objects():
    """Each object of every sample, as the current format has it."""
    manifests = [manifest_of(path) for path in FILES]
    for manifest in manifests:
        migrate(manifest)
    return [entry for manifest in manifests for entry in manifest["objects"]]


def classes_in(annotation):
    if isinstance(annotation, type) and annotation.__module__.startswith("gamstats"):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from classes_in(inner)


def reachable_from(roots):
    """Those classes, the types of their fields with all subclasses, and so on."""
    found, waiting = set(), list(roots)
    while waiting:
        if (kind := waiting.pop()) in found or kind.__name__ in NEVER_STORED:
            continue
        found.add(kind)
        hints = typing.get_type_hints(kind)
        bases = {base for field in fields(kind) for base in classes_in(hints[field.name])}
        waiting += [each for each in storable_classes() if bases & set(each.__mro__)]
    return found


@pytest.mark.parametrize("data", [True, False])
@pytest.mark.parametrize("name", SAMPLES)
def test_a_loaded_fit_is_the_saved_one(name, data, tmp_path):
    fit_sample(name).save(tmp_path / "fit", data=data)
    assert_same(fit_sample(name), load_sample(name, tmp_path / "fit"), name)


@pytest.mark.parametrize("name", SAMPLES)
def test_pickle_and_deepcopy(name):
    fit = fit_sample(name)
    if name != "glm-own":  # pickle cannot take its lambda
        assert_same(fit, pickle.loads(pickle.dumps(fit)), name)
    assert_same(fit, copy.deepcopy(fit), name)


# rank() needs the sorted values to place a new one among them.
@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "lm-rank"])
def test_without_data_nothing_has_a_value_for_each_row(name, tmp_path):
    fit_sample(name).save(tmp_path / "fit", data=False)
    table = dataset(SAMPLES[name][1])
    lengths = {len(table), len(table.dropna())}
    with np.load(tmp_path / "fit") as archive:
        shapes = [archive[member].shape for member in archive if member.startswith("arrays")]
    leaked = [shape for shape in shapes if lengths & set(shape[:1])]
    assert not leaked, "Name the field in _ROW_NAMES of gamstats/io/saving/without_rows.py."


def test_without_data_a_dask_fit_keeps_the_range_of_its_smooths(tmp_path):
    fit_sample("dask-bam").save(tmp_path / "fit", data=False)
    curves = map(
        smooth_estimates, (load_sample("dask-bam", tmp_path / "fit"), fit_sample("dask-bam"))
    )
    pd.testing.assert_frame_equal(*curves)


def test_stored_classes_still_accept_their_fields():
    for entry in stored_objects():
        name, stored = entry["class"], list(entry["fields"])
        advice = HOW_TO_CHANGE_A_CLASS.format(name=name, stored=stored, version=FORMAT_VERSION)
        try:
            kind = find_class(name, entry["module"], stored)
        except GamstatsError:
            pytest.fail(advice, pytrace=False)
        lost = [result for result in entry.get("remembered", ()) if not hasattr(kind, result)]
        assert not lost, f"Saved fits hold results that {name} no longer has. Add a migration."


def test_each_class_that_a_fit_can_hold_has_a_sample_file():
    stored = {find_class(e["class"], e["module"], e["fields"]) for e in stored_objects()}
    fits = {kind for kind in storable_classes() if issubclass(kind, Saveable)}
    possible = reachable_from(stored | fits)
    leaves = {kind for kind in possible if not possible & set(kind.__subclasses__())}
    assert not {kind.__name__ for kind in leaves - stored}, ADD_A_SAMPLE
    assert {path.stem for path in FOLDER.glob(f"format-{FORMAT_VERSION}/*.json")} == set(SAMPLES)


def test_each_fitting_function_has_a_sample_file():
    storable_classes()  # It imports every module, and so registers every fitting function.
    assert not calls._FITTERS.keys() - {function for function, *_ in SAMPLES.values()}, ADD_A_SAMPLE


def test_each_function_that_learns_from_the_data_has_a_sample_file():
    """What it learns is a dict, whose keys no class declares."""
    formulas = " ".join(formula for _, _, formula, _ in SAMPLES.values())
    covered = {FUNCTIONS[n].compute for n in re.findall(r"([\w.]+)\(", formulas) if n in FUNCTIONS}
    learning = {name: each.compute for name, each in FUNCTIONS.items() if each.apply}
    assert not [name for name in learning if learning[name] not in covered], ADD_A_SAMPLE


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_old_files_give_the_answers_that_they_gave(path):
    name = path.name.partition(".")[0]
    then = json.loads(path.with_name(f"{name}.json").read_text())
    now = answers(load_sample(name, path), then["data"])
    assert "summary" in then[path.stem]
    for key, values in then[path.stem].items():
        np.testing.assert_allclose(now[key], values, 1e-7, 1e-10, err_msg=key)


@pytest.mark.parametrize("path", REFITTABLE, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_old_files_can_be_fitted_again(path):
    fit = load_sample(path.stem, path)
    assert type(fit.update()) is type(fit)
