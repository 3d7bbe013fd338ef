"""A file as a user saves it gives what the clean one gives, or a message that settles it."""

import gzip
import io
import json
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

from surprise_cli import tables
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables import Kind

VALUES = [1200.5, -3.25, 0.0, 14.0, 1234567.5, 0.125] * 6
TIMES = [
    f"{datetime(2026, 1, 30) + timedelta(hours=12 * at):%Y-%m-%d %H:%M}"
    for at in range(len(VALUES))
]


def lines(row="{t},{v}", head="time,kW\n", spell=str, end="\n"):
    return head + "".join(
        row.format(t=t, v=spell(v), i=i) + end
        for i, (t, v) in enumerate(zip(TIMES, VALUES, strict=True))
    )


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def workbook(stream):
    book = openpyxl.Workbook()
    for row in [
        ["Meter 7"],
        [],
        ["time", "kW"],
        *zip(map(datetime.fromisoformat, TIMES), VALUES, strict=True),
    ]:
        book.active.append(row)
    book.save(stream)


@pytest.fixture
def read(tmp_path):
    def read(content, kind=Kind.SERIES, **layout):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return tables.read(tmp_path / "file", kind, **layout)

    return read


WITH_TIMES = {
    "clean": lines(),
    **{
        code: lines(head="time,°C\n").encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": lines().replace("\n", "\r\n"),
    "cr": lines().replace("\n", "\r"),
    "no last line end": lines().rstrip(),
    "gzip": gzip.compress(lines().encode()),
    "zstd": pa.compress(lines().encode(), "zstd", asbytes=True),
    "semicolons": lines("{t};{v}", "sep=;\nZeit;kW\n", german),
    "tabs": lines("{t}\t{v}", "TIME\tVALUE\n"),
    "pipes": lines("{t} | {v}", "time | kW\n").replace(" |", "|"),
    "spaces": lines("  {t}    {v}", "time   kW\n"),
    "quoted": lines('"{t}","{v}"', '"time","k,W"\n', "{:,}".format),
    "quoted after a space": lines('{t}, "{v}"', spell="{:,}".format),
    "exponents": lines(spell=lambda v: f"{v:.8e}".replace("e+", "e+0")),
    "unicode minus": lines(spell=lambda v: f"{v:,}".replace("-", "−").replace(",", "\u202f")),
    "ledger": lines(spell=lambda v: f"({-v})" if v < 0 else v),
    "no header": lines(head=""),
    "titles": lines(head="Meter 7, hall B, 2026\nSamples,36\n\n# exported\ntime,kW\n"),
    "units": lines(head="time,power\n[UTC],[kW]\n"),
    "numpy header": lines(head="# time,kW\n"),
    "pandas index": lines("{i},{t},{v}", ",time,kW\n"),
    "r row numbers": lines("{i},{t},{v}", "time,kW\n"),
    "trailing separators": lines("{t},{v},", "time,kW\n") + ",,\n,,\n\n",
    "some trailing separators": lines().replace("14.0", "14.0,,"),
    "empty rows": lines(end="\n\n"),
    "comments among rows": lines().replace("14.0\n", "14.0\n# checked\n"),
    "text beside": lines("hall B,{t},{v},ok", "place,time,kW,state\n"),
    "date and time apart": lines(head="date,time,kW\n").replace(" ", ","),
    "json lines": "".join(
        json.dumps({"time": t, "kW": v}) + "\n" for t, v in zip(TIMES, VALUES, strict=True)
    ),
}
WITHOUT_TIMES = {
    "bare": lines("{v}", ""),
    "padded": lines("   {v}  ", "") + "\n\n",
    "dated title": lines("{v}", "Report\n2026-01-30\nvalue\n"),
    "decimal commas": lines("{v}", "kW\n", lambda v: str(v).replace(".", ",")),
    "thousands": lines("{v}", "", german),
    "index": lines("{i},{v}", ""),
    "pandas without names": lines("{i},{v}", ",0\n"),
    "double spaced": lines("{v}", "", end="\n\n"),
    **{
        f"one line {mark!r}": mark.join(map(str, VALUES)) + "\n"
        for mark in (",", ", ", " ", "   ", ";", "\t")
    },
    "json array": json.dumps(VALUES),
    "npy": saved(lambda stream: np.save(stream, np.array(VALUES, ">f8"))),
    "npy column": saved(lambda stream: np.save(stream, np.c_[np.arange(36), VALUES])),
    "xlsx": saved(workbook),
    "parquet": saved(
        lambda stream: pyarrow.parquet.write_table(pa.table({"kW": VALUES, "note": TIMES}), stream)
    ),
}


@pytest.mark.parametrize("form", WITH_TIMES)
def test_times_and_values_are_those_of_the_clean_file(form, read):
    assert read(WITH_TIMES[form]).to_pydict() == {"time": TIMES, "value": VALUES}


@pytest.mark.parametrize("form", WITHOUT_TIMES)
def test_values_are_those_of_the_clean_file(form, read):
    assert read(WITHOUT_TIMES[form])["value"].to_pylist() == VALUES


@pytest.mark.parametrize(
    ("content", "message", "layout", "values"),
    [
        (
            "a,b\n5,2\n3,9\n4,1\n",
            'numbers in columns "a", "b". Pick one or more with -c',
            {"columns": ("B",)},
            [2, 9, 1],
        ),
        ("5,2\n3,9\n4,1\n", "--decimal ,", {"decimal": ","}, [5.2, 3.9, 4.1]),
        ("5,2\n3,9\n4,1\n", "with -c", {"columns": ("1",)}, [5, 3, 4]),
        (
            'v\n"1,234"\n"2,500"\n',
            'line 2, column "v": "1,234" could have a decimal mark',
            {"decimal": "."},
            [1234, 2500],
        ),
        ("v\n987\n1.234\n", "line 3.*--decimal", {"decimal": ","}, [987, 1234]),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(content, message, layout, values, read):
    with pytest.raises(DataError, match=message):
        read(content)
    assert read(content, **layout)["value"].to_pylist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            lines(head="Title\n\ntime,kW\n").replace("14.0", "12..5"),
            'line 7, column "kW": "12..5" is not a number',
        ),
        ("12..5\n1\n2\n3\n", "line 1, column 1"),
        ("a,value\nabout 1,4\n", None),
        (lines() + "Remark,99\n", 'line 38: expected a time in column "time", but found "Remark"'),
        (lines().replace("14.0", "14,0", 1), "line 5: it has 3 cells"),
        (lines(spell=lambda v: str(v).replace(".", ",")), "names 2 columns, but the rows have 3"),
        (lines().replace("14.0", '"14.0', 1), "line 5: a quote is not closed"),
        ("v\n1\n1e300\n", "line 3.*beyond the limit"),
        ("", "it is empty"),
        ("time,value\n", "no rows"),
        ("v\nNA\nNA\n", "missing|no rows"),
        (b"\x00\x01\x02" * 9, "neither text nor"),
        (gzip.compress(lines().encode())[:-9], "cut short"),
        ('{"v": 1}\n{"v": \n', "line 3: this is not JSON"),
        (saved(lambda stream: np.save(stream, np.array([{}]))), "Python objects"),
        (saved(workbook)[:900], "damaged"),
    ],
    ids=lambda one: one[-20:] if isinstance(one, str) else None,
)
def test_a_fault_is_named_with_its_place(content, message, read):
    with pytest.raises(DataError, match=message or "is not a number"):
        read(content, **({} if message else {"columns": ("a",)}))


def test_each_chosen_column_is_a_series(read):
    table = read("host,a,b\np,1,2\nq,3,4\n", columns=("b", "2"), by="host")
    assert table.to_pydict() == {"series": ["b:p", "b:q", "a:p", "a:q"], "value": [2, 4, 1, 3]}


def test_missing_values_keep_their_rows_and_get_one_warning(read):
    with pytest.warns(SurpriseWarning, match="8 missing values, the first at line 3") as warned:
        table = read('value\n1\n\nNA\nNaN\nnull\n#N/A\ninf\n-Infinity\n""\n2\n')
    assert table["value"].to_pylist() == [1, *[None] * 8, 2]
    assert len(warned) == 1


def test_short_gaps_are_filled_within_each_series(read):
    content = "s,v\np,1\nq,\np,\nq,5\np,\nq,\np,4\nq,\nq,\nq,9\n"
    with pytest.warns(SurpriseWarning, match="4 missing"):
        table = read(content, by="s", fill="linear", fill_limit=2)
    assert table["value"].to_pylist() == [1, None, 2, 5, 3, None, 4, None, None, 9]


def test_another_code_page_is_read_when_named(read):
    content = "symbol\nшлюз\nщит\n".encode("cp1251")
    with pytest.warns(SurpriseWarning, match="--encoding"):
        read(content, Kind.SYMBOLS)
    assert read(content, Kind.SYMBOLS, encoding="cp1251")["symbol"].to_pylist() == ["шлюз", "щит"]


@pytest.mark.parametrize(
    ("content", "unit", "symbols"),
    [
        (
            'symbol\nNA\nnan\n007\n7\n\n"a,b"\n # c\n',
            None,
            ["NA", "nan", "007", "7", "", "a,b", " # c"],
        ),
        ("a b\r\n\r\n1,2\r\n", "lines", ["a b", "", "1,2"]),
        (" 1 two\n\tthree ", "words", ["1", "two", "three"]),
        ("aé\n日 ", "chars", ["a", "é", "日", " "]),
        (">one more\nacgtACGT\nacNt\n", None, [*"ACGTACGTAC", None, "T"]),
        (">protein\nMKNL\n", None, list("MKNL")),
    ],
)
def test_tokens_are_taken_as_they_are(content, unit, symbols, read):
    assert read(content, Kind.SYMBOLS, tokens=unit)["symbol"].to_pylist() == symbols


def test_bare_numbers_are_no_tokens(read):
    with pytest.raises(DataError, match="--tokens"):
        read("1\n2\n1\n", Kind.SYMBOLS)


def test_rows_of_separators_are_not_dropped_in_silence(read):
    with pytest.warns(SurpriseWarning, match="nothing but separators: 2"):
        assert read("value,note\n1,a\n,\n,\n2,b\n,\n")["value"].to_pylist() == [1, 2]
