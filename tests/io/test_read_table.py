import gzip
import io
import unicodedata
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from gamstats import GamstatsError, GamstatsWarning, dataset, read_table

TRIAL = pd.DataFrame(
    {
        "id": ["007", "012", "104"],
        "site": ["Zürich", "São Paulo", "Malmö"],
        "dose": [1.5, -0.25, 1200.5],
        "income": [12351, 611, 1865000],
        "pain": ["None", "Mild", "None"],
    }
)
CSV = TRIAL.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = CSV.splitlines(keepends=True)
SPELLINGS = {
    "plain": CSV,
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-be"),
    "utf-32": CSV.encode("utf-32"),
    "windows-1252": CSV.encode("cp1252"),
    "separate accents": unicodedata.normalize("NFD", CSV),
    "gzip": gzip.compress(CSV.encode(), mtime=0),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "no last line end": CSV.rstrip(),
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", " | "),
    "blanks": CSV.replace("São Paulo", '"São Paulo"').replace(",", "   "),
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "quoted decimal commas": TRIAL.to_csv(index=False, decimal=","),
    "all quoted": TRIAL.to_csv(index=False, quoting=1),
    "thousands": CSV.replace("1200.5", '"1,200.5"').replace("12351", '"12,351"'),
    "thousands points": CSV.replace(",", ";").replace(".", ",").replace("12351", "12.351"),
    "thousands blanks": CSV.replace("1865000", "1\xa0865\xa0000"),
    "padded": CSV.replace(",", " ,  ").replace("\n", " \n"),
    "empty rows": "\n" + HEADER + "\n" + ",,,,\n  \n".join(ROWS) + ",,,,\n\n",
    "empty columns": "".join(f",{line},\n" for line in CSV.splitlines()),
    "separator after data": HEADER + "".join(ROWS).replace("\n", ",\n"),
    "title": "Trial 4, by site\n\n" + CSV,
    "padded title": "Trial 4,,,,\nExported:,2024-01-31,,,\n" + CSV,
    "comments": "# a, b, c, d, e\n" + HEADER + "# checked\n".join(ROWS),
    "separator hint": "sep=;\n" + CSV.replace(",", ";"),
    "joined files": HEADER + HEADER.join(ROWS),
    "markdown": f"```csv\n{CSV}```\n",
}


def read(content, **options):
    return read_table(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def workbook(sheets, **layout):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, **layout)
    return file.getvalue()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_frame(spelling):
    pd.testing.assert_frame_equal(read(SPELLINGS[spelling]), TRIAL)


@pytest.mark.parametrize("name", ["airquality", "icu", "longley", "rotifer", "putts", "wage"])
@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"sep": " ", "na_rep": "NA"}])
def test_real_tables(name, style):
    frame = dataset(name)
    text = frame.to_csv(index=False, **style)
    pd.testing.assert_frame_equal(read(text), frame, check_dtype=False, check_categorical=False)


def test_workbook_and_parquet(tmp_path):
    notes = pd.DataFrame({"Read me": ["Exported today"]})
    book = workbook({"notes": notes, "data": TRIAL}, startrow=2)
    pd.testing.assert_frame_equal(read(book), TRIAL)
    assert list(read(book, sheet=1)) == ["Read me"]
    TRIAL.to_parquet(tmp_path / "trial")
    pd.testing.assert_frame_equal(read_table(tmp_path / "trial"), TRIAL)


def test_a_second_table_in_a_workbook_is_mentioned():
    book = workbook({"first": TRIAL, "second": TRIAL.head(2)})
    with pytest.warns(GamstatsWarning, match="sheet="):
        assert len(read(book)) == 3
    assert len(read(book, sheet="second")) == 2
    with pytest.raises(GamstatsError, match="Did you mean 'second'"):
        read(book, sheet="secnd")


@pytest.mark.parametrize(
    "text",
    [
        '"x" "y"\n"Mazda RX4" 1.5 2\n"Valiant" 2.5 3\n',
        'Motor trend cars\nx y\n"Mazda RX4"  1,5 2\nValiant 2,5 3\n',
        '"","x","y"\n"Mazda RX4",1.5,2\n"Valiant",2.5,3\n',
        "x\ty\nMazda RX4\t1.5\t2\nValiant\t2.5\t3\n",
    ],
)
def test_row_names_become_the_index(text):
    expected = pd.DataFrame({"x": [1.5, 2.5], "y": [2, 3]}, index=["Mazda RX4", "Valiant"])
    pd.testing.assert_frame_equal(read(text), expected)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "2,25"], [1.5, 2.25]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1,234", "2,345,678"], [1234, 2345678]),
        (["950", "1,200"], [950, 1200]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["$1,200.50", "($3.25)"], [1200.5, -3.25]),
        (["12.5%", "−50%"], [0.125, -0.5]),
        (["New York", "San Jose"], ["New York", "San Jose"]),
        (["12345678901234567890", "1"], ["12345678901234567890", "1"]),
        (["1.2.10", "1.3.11"], ["1.2.10", "1.3.11"]),
        (["T", "F"], [True, False]),
        (["F", "F"], ["F", "F"]),
        (["n/a", "-", "None"], ["n/a", "-", "None"]),
    ],
)
def test_a_single_column(cells, expected):
    assert read("\n".join(["x", *cells])).to_dict("list") == {"x": expected}


@pytest.mark.parametrize(
    "dates",
    ["2021-04-03 2021-04-25", "03/04/2021 25/04/2021", "4/3/21 4/25/21", "3-Apr-21 25-Apr-21"],
)
def test_dates(dates):
    frame = read("day,n\n" + "".join(f"{date},1\n" for date in dates.split()))
    assert list(frame["day"]) == [pd.Timestamp(2021, 4, 3), pd.Timestamp(2021, 4, 25)]


@pytest.mark.parametrize(
    ("text", "remedy", "options", "expected"),
    [
        ('x,y\n"1,234",1\n', "dec=", {"dec": "."}, 1234),
        ("x;y\n1,234;1\n", "dec=", {"dec": ","}, 1.234),
        ("x;y\n1.234;1\n", "dec=", {"dec": ","}, 1234),
        ("x;y\n1,5;1.5\n", "dec=", {"dec": ","}, 1.5),
        ("x,y\n03/04/2021,1\n", "dayfirst=", {"dayfirst": False}, pd.Timestamp(2021, 3, 4)),
        ("x,y\n03/04/2021,1\n", "dayfirst=", {"colClasses": {"x": "character"}}, "03/04/2021"),
        ("x,y\nМосква,1\n".encode("cp1251"), "encoding=", {"encoding": "cp1251"}, "Москва"),
    ],
)
def test_ambiguity_is_refused_with_the_option_that_settles_it(text, remedy, options, expected):
    with pytest.raises(GamstatsError, match=remedy):
        read(text)
    assert read(text, **options)["x"][0] == expected


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("x,y\n1.5,1\nn/a,2\n", "'x' holds 'n/a'", [1.5, np.nan]),
        ("x\n1\n2\n3\n<5\n", "'x' stays text.*'<5'", ["1", "2", "3", "<5"]),
        ("x\n$1\n€2\n", "one unit", ["$1", "€2"]),
        ("x\nMild\nMILD\n", "'Mild' and 'MILD'", ["Mild", "MILD"]),
        ("y,z,x\n1,2,3\n1,2\n1,2,3\n", r"lines \(3\)", [3, np.nan, 3]),
        ("y,x\n1,2\n3,4\n\nSource: our survey\n", "Source", [2, 4]),
        ("y,x\n1,2\n3,4\nTotal,6\n", "Total", [2, 4]),
        ("y,x\nkg,cm\n1,2\n3,4\n", "units", [2, 4]),
        ("g,x,n\n,$,-\na,1,5\nb,2,6\n", "units", [1, 2]),
        ("x,x\n1,2\n", "x.1", [1]),
    ],
)
def test_doubtful_content_is_reported(text, message, expected):
    with pytest.warns(GamstatsWarning, match=message):
        np.testing.assert_equal(read(text)["x"].tolist(), expected)


@pytest.mark.parametrize(
    "title", ["Doses", "Table 1", "Doses, north", "Doses, 2021", "Doses given"]
)
@pytest.mark.parametrize("sep", [",", " ", "\t"])
def test_a_title_may_be_as_wide_as_the_table(title, sep):
    text = f"{title}\nx{sep}y\n1{sep}2\n3{sep}4\n"
    assert read(text).to_dict("list") == {"x": [1, 3], "y": [2, 4]}


def test_a_first_row_of_data_is_not_taken_for_a_header():
    with pytest.warns(GamstatsWarning, match="header="):
        assert read("a,1\nb,2\na,3\n")["V2"].tolist() == [1, 2, 3]
    assert list(read("country,2019,2020\nPeru,1,2\n")) == ["country", "2019", "2020"]
    assert list(read("1,2\n3,4\n", header=True)) == ["1", "2"]


def test_options_override_what_is_found():
    text = "a,b\nzip,region\n00501,NA\n10001,-99\n"
    frame = read(
        text, skip=1, na_strings=["-99"], colClasses={"zip": "numeric", "region": "factor"}
    )
    assert frame["zip"].tolist() == [501, 10001]
    assert frame["region"].cat.codes.tolist() == [0, -1]


def test_what_lies_beyond_the_sampled_rows_counts():
    frame = read("id,x\n" + "10,0.5\n" * 1000 + '007,"1,200.5"\n')
    assert frame.iloc[-1].tolist() == ["007", 1200.5]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no table"),
        ("x,y\n", {}, "no rows"),
        ("x,y\n1,2\n1,2,5\n3,4\n5,6\n", {}, "Line 3 has 3 cells"),
        ("x,y\n1,2,5\n1,2\n3,4\n5,6\n", {}, "Line 2 has 3 cells"),
        ("x y z\n1 2 3\n1 2\n1 2 3\n4 5 6\n", {}, "Line 3 has 2 cells"),
        ('x,y\n1,2\n1,2\n3,"4\n5,6\n', {}, "quote opens near line 4"),
        (bytes(range(256)), {}, "binary"),
        (b"PK\x03\x04cut", {}, "not a whole xlsx"),
        (b"PAR1\x15cut", {}, "cut short"),
        (gzip.compress(CSV.encode(), mtime=0)[:30], {}, "cut short"),
        ('[{"x": 1}]', {}, "JSON"),
        (CSV, {"sep": "::"}, "sep="),
        (CSV, {"sheet": 1}, "no sheets"),
        (CSV, {"encoding": "ascii"}, "Line 2"),
        (CSV, {"colClasses": {"dos": "numeric"}}, "Did you mean 'dose'"),
        (CSV, {"colClasses": {"pain": "numeric"}}, "'pain' cannot be numeric"),
    ],
)
def test_refusals_give_the_cause(content, options, message):
    with pytest.raises(GamstatsError, match=message):
        read(content, **options)


def test_a_misspelt_path_gets_a_suggestion(tmp_path):
    (tmp_path / "trial.csv").write_text("x\n1\n")
    with pytest.raises(GamstatsError, match=r"Did you mean 'trial\.csv'"):
        read_table(tmp_path / "trail.csv")


PIECES = [*',,,;\t  \n\n\n"#.-%x', "1", "2.5", "007", "NA", "1,234", "03/04/2021", "y", "Total"]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(max_size=30))
def test_any_content_gives_a_frame_or_a_refusal(content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GamstatsWarning)
        try:
            frame = read(content)
        except GamstatsError:
            return
    assert frame.size and frame.columns.is_unique


@pytest.mark.parametrize("codes", [-99, "-99", ["-99"], np.array([-99]), pd.Series(["-99"])])
@pytest.mark.parametrize("classes", [None, {"n": "numeric"}])
def test_a_missing_code_is_found_however_it_is_given_or_written(codes, classes):
    table = read("n,x,y\n-99,-99.0,-99.000\n2,3.5,1.250\n", na_strings=codes, colClasses=classes)
    np.testing.assert_equal(table.to_numpy(), [[np.nan] * 3, [2, 3.5, 1.25]])


def test_without_missing_codes_none_is_still_a_level():
    assert read("x\nNone\nNA\nMild\n", na_strings=None)["x"].tolist() == ["None", "NA", "Mild"]
