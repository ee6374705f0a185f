import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gamstats
from gamstats import dataset, gam, glm, lm, summary
from gamstats.cli import main

DATA = Path(__file__).parents[1] / "data"
CARS = DATA / "mtcars.csv"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(list(map(str, words))), *capsys.readouterr())


@pytest.mark.parametrize(
    ("formula", "flags", "fitter", "arguments"),
    [
        ("mpg ~ wt", [], lm, {}),
        (
            "mpg ~ wt",
            ["--weights", "1/hp", "--subset", "cyl > 4"],
            lm,
            {"weights": "1/hp", "subset": "cyl > 4"},
        ),
        ("mpg ~ wt", ["--link", "log"], glm, {"family": gamstats.gaussian("log")}),
        (
            "am ~ wt",
            ["--family", "binomial", "--link", "probit"],
            glm,
            {"family": gamstats.binomial("probit")},
        ),
        (
            "mpg ~ wt",
            ["--family", "quasi(log, variance='mu')"],
            glm,
            {"family": gamstats.quasi("log", "mu")},
        ),
        ("mpg ~ s(wt)", [], gam, {}),
        ("mpg ~ wt", ["--method", "REML"], gam, {"method": "REML"}),
    ],
)
def test_it_prints_the_summary_of_the_simplest_model(run, formula, flags, fitter, arguments):
    expected = summary(fitter(formula, dataset("mtcars"), **arguments))
    assert run(formula, CARS, *flags) == (0, f"{expected}\n", "")


@pytest.mark.parametrize(
    ("formula", "flags", "column"),
    [
        ("carb ~ wt", [], "Pr(>F)"),
        ("carb ~ wt", ["--family", "poisson"], "Pr(>Chi)"),
        ("carb ~ s(wt)", [], "p-value"),
    ],
)
def test_anova_has_p_values(run, formula, flags, column):
    plain = run(formula, CARS, *flags)[1]
    assert column in run(formula, CARS, "--anova", *flags)[1].removeprefix(plain)


@pytest.mark.parametrize(
    ("formula", "image", "start"),
    [("mpg ~ wt", "a.PNG", b"\x89PNG"), ("mpg ~ s(wt)", "a.pdf", b"%PDF")],
)
def test_plots_are_saved_in_the_format_of_their_name(run, formula, image, start):
    assert run(formula, CARS, "--plot", image)[::2] == (0, "")
    assert Path(image).read_bytes().startswith(start)


@pytest.mark.parametrize("flags", [[], ["--no-data"]])
def test_a_saved_fit_predicts_for_a_file(run, flags):
    assert run("am ~ wt", CARS, "--family", "binomial", "--save", "fit", *flags)[0] == 0
    Path("new.csv").write_text("wt;note\n2,5;light\nNA;unknown\n")
    status, printed, _ = run("predict", "fit", "new.csv", "--type", "response", "--se-fit")
    fit = glm("am ~ wt", dataset("mtcars"), "binomial")
    expected = fit.predict({"wt": [2.5, np.nan]}, type="response", se_fit=True)
    assert status == 0
    np.testing.assert_allclose(pd.read_csv(io.StringIO(printed)).T, [expected.fit, expected.se_fit])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "FORMULA, FILE"),
        (["mpg", "~", "wt", CARS], "in quotes"),
        (["mpg ~ wtt", CARS], "Did you mean 'wt'"),
        (["mpg ~ wt", "absent.csv"], "no file 'absent.csv'"),
        (["mpg ~ wt", CARS, "--family", "poison"], "Did you mean 'poisson'"),
        (["mpg ~ wt", CARS, "--family", "poisson(1, 2"], "does not fit poisson(link)"),
        (["mpg ~ wt", CARS, "--link", "lgo"], "Did you mean 'log'"),
        (["mpg ~ wt", CARS, "--method", "best"], "REML"),
        (["mpg ~ wt", CARS, "--plot", "out.doc"], "png"),
        (["mpg ~ wt", CARS, "--plot", "absent/out.png"], "folder that exists"),
        (["mpg ~ wt", "cars.csv", "--save", "./cars.csv"], "would overwrite the data"),
        (["predict", CARS, CARS], "not written by gamstats"),
    ],
)
def test_a_refusal_is_one_message_and_status_2(run, words, cause):
    status, printed, message = run(*words)
    assert (status, printed, message.count("gamstats: ")) == (2, "", 1)
    assert cause in message


def test_advice_and_warnings_name_the_commands_own_options(run):
    Path("odd.csv").write_text("y;x\n1,234;1\n2,345;2\nn/a;3\n4,001;4\n")
    assert "--dec '.' or --dec ','" in run("y ~ x", "odd.csv")[2]
    status, _, message = run("y ~ x", "odd.csv", "--dec", ",")
    assert status == 0
    assert message.startswith("Warning: Column 'y' holds 'n/a'") and "--na-strings" in message


def test_as_a_program_it_reads_standard_input_and_prints_to_an_ascii_terminal():
    source = str(Path(gamstats.__file__).parents[1])
    result = subprocess.run(
        [sys.executable, "-m", "gamstats", "y ~ town", "-"],
        input="y,town\n1,Bern\n2,Bern\n4,Zürich\n".encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONPATH": source},
    )
    assert (result.returncode, result.stderr) == (0, b"")
    assert rb"townZ\xfcrich" in result.stdout


def test_terms_and_their_errors_are_printed_under_one_line_of_names(run):
    run("mpg ~ wt + hp", CARS, "--save", "fit")
    printed = run("predict", "fit", CARS, "--type", "terms", "--se-fit")[1].splitlines()
    assert printed[0] == "fit.wt,fit.hp,se_fit.wt,se_fit.hp"
    assert len(printed) == 33


@pytest.mark.parametrize(
    ("levels", "written", "means"),
    [
        ([False, True], ["T", "T"], [2, 2]),
        ([False, True], ["F", "NA"], [1, np.nan]),
        (["F", "M", "T"], ["T", "F", "NA"], [3, 1, np.nan]),
        (["false", "true", "unsure"], ["true"], [2]),
        (["1.1", "1.10", "other"], ["1.10", "1.1"], [2, 1]),
        (pd.Categorical(["F", "T"]), ["T", "F"], [2, 1]),
        (pd.Categorical([1.5, 2.0]), ["2.0", "1.50"], [2, 1]),
    ],
)
def test_a_new_file_is_read_as_the_fitted_data_were(run, monkeypatch, levels, written, means):
    data = pd.DataFrame({"g": levels, "y": np.arange(len(levels)) + 1.0})
    twice = pd.concat([data.assign(y=data.y - 0.5), data.assign(y=data.y + 0.5)])
    lm("y ~ g", twice).save("fit", data=False)
    content = "".join(f"{g},1\n" for g in written)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(f"g,x\n{content}".encode())))
    status, printed, message = run("predict", "fit", "-")
    assert status == 0, message
    np.testing.assert_allclose(pd.read_csv(io.StringIO(printed))["fit"], means)


def test_what_cannot_predict_for_rows_is_refused(run):
    gamstats.survfit("Surv(time, status) ~ 1", dataset("lung")).save("curves")
    gamstats.glmnet("mpg ~ wt + hp", dataset("mtcars")).save("path")
    for words, cause in (
        (["curves", CARS], "predict is not defined"),
        (["path", CARS, "--type", "nonzero"], "nothing for each row"),
        (["path", CARS, "--se-fit"], "no argument 'se_fit'"),
        (["path", CARS, "--ty", "link"], "unrecognized arguments: --ty"),
    ):
        status, printed, complaint = run("predict", *words)
        assert (status, printed) == (2, "") and cause in complaint


def test_a_sheet_is_chosen_by_position(run):
    with pd.ExcelWriter("book.xlsx") as book:
        dataset("trees").to_excel(book, sheet_name="trees", index=False)
        dataset("mtcars").to_excel(book, sheet_name="cars", index=False)
    assert run("mpg ~ wt", "book.xlsx", "--sheet", "2") == run("mpg ~ wt", CARS)
