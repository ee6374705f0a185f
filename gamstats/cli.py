"""The `gamstats` command: fit a model to a file, or predict for a file from a saved fit."""

from __future__ import annotations

import argparse
import ast
import inspect
import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

import gamstats
from gamstats.design.variables import Factor
from gamstats.errors import GamstatsError, collected_warnings, listed
from gamstats.families.family import Family
from gamstats.families.registry import as_family, maker_named
from gamstats.io.files import read_bytes, replaced_atomically
from gamstats.models.regression.simplest import fit_simplest

REFUSED, INTERRUPTED, PIPE_CLOSED = 2, 130, 141
_IMAGE_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg", "eps")
_READING = ("sep", "dec", "header", "skip", "na_strings", "dayfirst", "encoding", "sheet")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # A script that abbreviated a flag would break when a later release added a similar one.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise GamstatsError(f"{message}. Put the formula in quotes; see {self.prog} --help.")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and give its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", gamstats.GamstatsWarning)
            warnings.showwarning = _show_warning
            if words[:1] == ["predict"]:
                _predict(_predict_parser().parse_args(words[1:]))
            else:
                _fit(_fit_parser().parse_args(words))
        sys.stdout.flush()
    except GamstatsError as error:
        print(f"gamstats: {_in_flags(str(error))}", file=sys.stderr)
        return REFUSED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as when piped to head; Python would flush, and fail, again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return 0


def _fit_parser() -> _Parser:
    parser = _Parser(
        prog="gamstats",
        description="Fit a model and print its summary: gam if the formula has smooths or "
        "--method is given, else glm if --family or --link is, else lm.",
        epilog="To predict from a saved fit: gamstats predict FIT FILE",
    )
    add = parser.add_argument
    add("formula", metavar="FORMULA", help="an R formula in quotes, such as 'y ~ s(x) + g'")
    _add_reading(parser)
    add("--version", action="version", version=f"gamstats {gamstats.__version__}")
    add("--family", metavar="F", help="such as binomial, poisson, Gamma or 'Tweedie(1.5)'")
    add("--link", metavar="L", help="such as log or probit")
    add("--method", metavar="M", help="how smoothness is chosen: GCV.Cp, REML or ML")
    for name in ("weights", "offset", "subset"):
        add(f"--{name}", metavar="EXPRESSION", help="an R expression over the file's columns")
    add("--anova", action="store_true", help="also print the analysis of variance or deviance")
    add("--plot", metavar="IMAGE", help="save the plots to a png, pdf or svg file")
    add("--save", metavar="FIT", help="save the fit")
    add("--no-data", action="store_true", help="leave the rows out of the saved fit")
    return parser


def _predict_parser() -> _Parser:
    parser = _Parser(
        prog="gamstats predict", description="Print predictions as CSV, a line for each row."
    )
    parser.add_argument("fit", metavar="FIT", help="a file written by --save or fit.save()")
    _add_reading(parser)
    parser.add_argument("--type", help="link or response; the default is that of predict()")
    parser.add_argument("--se-fit", action="store_true", help="add standard errors")
    return parser


def _add_reading(parser: _Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="a text, xlsx or Parquet table; - for stdin")
    add = parser.add_argument_group("reading FILE, where it is ambiguous").add_argument
    add("--sep", type=lambda sep: sep.replace("\\t", "\t"), help="the separator; '' for blanks")
    add("--dec", help="the decimal mark: . or ,")
    add("--header", type=_yes_or_no, metavar="yes|no", help="whether the first row has names")
    add("--skip", type=int, metavar="N", help="the number of lines above the table")
    add("--na-strings", action="append", metavar="TEXT", help="also means missing; repeatable")
    add("--dayfirst", type=_yes_or_no, metavar="yes|no", help="whether 03/04/2021 is in April")
    add("--encoding", help="such as cp1250")
    add("--sheet", help="a workbook's sheet, by name or by position from 1")


def _yes_or_no(word: str) -> bool:
    if word.lower() not in ("yes", "true", "no", "false"):
        raise argparse.ArgumentTypeError(f"say yes or no, not {word!r}")
    return word.lower() in ("yes", "true")


def _fit(options: argparse.Namespace) -> None:
    _check_outputs(options)
    family = _family(options.family, options.link)
    given = {name: getattr(options, name) for name in ("method", "weights", "offset", "subset")}
    fit = fit_simplest(options.formula, _reader(options)(), family, **given)
    reports = [gamstats.summary(fit)]
    if options.anova:
        reports.append(_anova(fit))
    if options.save:
        fit.save(options.save, data=not options.no_data)
    if options.plot:
        _save_plot(fit, options.plot)
    print(*reports, sep="\n")


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse before a long fit what would fail, or do harm, after it."""
    if options.no_data and not options.save:
        raise GamstatsError("--no-data applies to --save, which is not given.")
    taken = {os.path.realpath(options.file): "the data"}
    for flag, path in (("--save", options.save), ("--plot", options.plot)):
        if path is None:
            continue
        target = os.path.realpath(os.path.expanduser(path))
        if os.path.isdir(target) or not os.path.isdir(os.path.dirname(target)):
            raise GamstatsError(f"{flag} {path!r} must name a file in a folder that exists.")
        if taken.setdefault(target, flag) != flag:
            raise GamstatsError(f"{flag} {path!r} would overwrite {taken[target]}. Name another.")
    if options.plot and _image_format(options.plot) not in _IMAGE_FORMATS:
        raise GamstatsError(f"--plot {options.plot!r} must end in one of {listed(_IMAGE_FORMATS)}.")


def _family(text: str | None, link: str | None) -> Family | None:
    """The family that a name, or a call with constant arguments, stands for."""
    if text is None and link is None:
        return None
    name, bracket, rest = (text or "gaussian").partition("(")
    maker = maker_named(name.strip())
    if not bracket and link is None:
        return as_family(maker)
    try:
        call = ast.parse(f"family({rest or ')'}", mode="eval").body
        if not isinstance(call, ast.Call):
            raise ValueError(text)
        positional = [_constant(argument) for argument in call.args]
        named = {str(keyword.arg): _constant(keyword.value) for keyword in call.keywords}
        bound = inspect.signature(maker).bind(
            *positional, **named, **({"link": link} if link else {})
        )
    except (SyntaxError, TypeError, ValueError):
        arguments = ", ".join(inspect.signature(maker).parameters)
        raise GamstatsError(
            f"--family {text!r} does not fit {name}({arguments}). Give each argument once, "
            "as a number or a name."
        ) from None
    return maker(*bound.args, **bound.kwargs)


def _constant(node: ast.expr) -> Any:
    return node.id if isinstance(node, ast.Name) else ast.literal_eval(node)


def _reader(options: argparse.Namespace) -> Callable[..., pd.DataFrame]:
    """`read_table` of the file, with the flags given. It can be called again, even for a pipe."""
    given = {name: value for name in _READING if (value := getattr(options, name)) is not None}
    if "na_strings" in given:
        given["na_strings"].append("NA")
    piped = options.file == "-"
    content = sys.stdin.buffer.read() if piped else read_bytes(options.file)

    def read(**more: Any) -> pd.DataFrame:
        file = io.BytesIO(content)
        file.name = "<stdin>" if piped else Path(options.file).name
        return gamstats.read_table(file, **given, **more)

    return read


def _read_as_fitted(read: Callable[..., pd.DataFrame], fit: Any) -> pd.DataFrame:
    """Keep the spelling of categories, such as T or 1.10, which here look like something else."""
    data = read()
    retyped = {
        name: fitted
        for name, fitted in _category_columns(fit)
        if name in data and data[name].dtype.kind != "O"
    }
    if not retyped:
        return data
    try:
        with collected_warnings():
            spelt = read(colClasses=dict.fromkeys(retyped, "character"))
    except GamstatsError:  # A Parquet file states its own types.
        return data
    for name, fitted in retyped.items():
        if fitted.kind == "text" or spelt[name].dropna().isin(fitted.levels).all():
            data[name] = spelt[name].to_numpy()
    return data


def _category_columns(fit: Any) -> Iterator[tuple[str, Factor]]:
    models = fit.models if hasattr(fit, "models") else [fit.model] if hasattr(fit, "model") else []
    for learnt in (model.recipe.learnt for model in models):
        for name, column in learnt.columns.items():
            if name in learnt.numeric_text:
                continue
            if isinstance(column, Factor) and column.kind != "logical":
                yield name, column


def _anova(fit: Any) -> Any:
    """R 4.2 gives a glm's table no p-values unless it is asked for a test."""
    if fit.call.function != "glm":
        return fit.anova()
    return fit.anova(test="F" if fit.scale_estimated else "Chisq")


def _image_format(path: str) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def _save_plot(fit: Any, path: str) -> None:
    import matplotlib

    matplotlib.use("Agg")
    drawn = gamstats.plot(fit)
    with replaced_atomically(path) as file:
        drawn.figure.savefig(file, format=_image_format(path), dpi=150)


def _predict(options: argparse.Namespace) -> None:
    fit = gamstats.load(options.fit)
    data = _read_as_fitted(_reader(options), fit)
    asked = {"type": options.type, "se_fit": options.se_fit}
    if options.type in ("coefficients", "nonzero"):
        raise GamstatsError(
            f"--type {options.type} gives nothing for each row. Use link or response."
        )
    result = gamstats.predict(fit, data, **{name: value for name, value in asked.items() if value})
    table = _as_columns(result)
    has_row_names = not data.index.equals(pd.RangeIndex(len(data)))
    table.to_csv(sys.stdout, index=has_row_names, na_rep="NA", lineterminator="\n")


def _as_columns(result: Any) -> pd.DataFrame:
    """A prediction under one line of names, as R's `as.data.frame` would have it."""
    if isinstance(result, pd.Series | pd.DataFrame):
        return result.to_frame("fit") if result.ndim == 1 else result
    parts = {"fit": result.fit, "se_fit": result.se_fit}
    named = [
        part.rename(name) if part.ndim == 1 else part.add_prefix(f"{name}.")
        for name, part in parts.items()
    ]
    return pd.concat(named, axis=1)


def _show_warning(message: Warning | str, *details: object, **more: object) -> None:
    print(f"Warning: {_in_flags(str(message))}", file=sys.stderr)


def _in_flags(message: str) -> str:
    """Spell the library's advice, such as dayfirst=True, as this command's options."""

    def as_flag(found: re.Match[str]) -> str:
        value = {"True": "yes", "False": "no"}.get(found[2], found[2])
        return f"--{found[1].replace('_', '-')} {value}".rstrip()

    return re.sub(rf"\b({'|'.join(_READING)})=(True|False|'[^']*'|)", as_flag, message)
