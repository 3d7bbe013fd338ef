import json
import warnings
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import limits, tables
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.cells import times
from surprise_cli.tables.formats import exports
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.stream import Complaints, Reader
from tests.running import sh
from tests.tables import exporting
from tests.tables.exporting import STAMPS, WRITERS

AT, VALUES = STAMPS[:4], [1.5, 2.5, 4.0, 3.5]


@pytest.fixture
def read(tmp_path):
    def read(text, kind=tables.Kind.SERIES, **layout):
        (tmp_path / "in").write_bytes(text.encode())
        return tables.read(tmp_path / "in", kind, **layout)

    return read


def values_of(table):
    return table["value"].to_pylist()


@pytest.mark.parametrize("write", WRITERS)
@settings(max_examples=4)
@given(st.lists(st.none() | st.floats(-1e9, 1e9).map(lambda one: round(one, 2)), max_size=9))
def test_an_export_gives_its_times_and_values_oldest_first(write, read, more):
    values = VALUES + more
    with warnings.catch_warnings(action="ignore", category=SurpriseWarning):
        table = read(write(STAMPS[: len(values)], values))
    assert values_of(table) == values
    assert times.seconds(table["time"]).tolist() == [at.timestamp() for at in STAMPS[: len(values)]]


@settings(max_examples=150)
@given(
    st.sampled_from(WRITERS),
    st.floats(0, 1),
    st.integers(0, 40),
    st.text('[]{}",|-\n1:', max_size=3),
)
def test_a_damaged_export_gives_a_table_or_an_error(read, write, share, cut, put):
    text = write(AT, VALUES)
    at = int(share * len(text))
    with warnings.catch_warnings(action="ignore", category=SurpriseWarning), suppress(DataError):
        read(text[:at] + put + text[at + cut :])


def test_prometheus_has_a_series_for_each_set_of_labels_over_all_pages(read):
    def page(part):
        own = (exporting.labelled(AT[part], VALUES[part], job=job, dc="x") for job in "ab")
        return exporting.matrix(*own)

    table = read(page(slice(2, 4)) + "\n" + page(slice(0, 3)))
    assert table["series"].to_pylist() == ["{dc=x,job=a}"] * 4 + ["{dc=x,job=b}"] * 4
    assert values_of(table) == VALUES * 2
    assert table["time"][1].as_py() == "2026-03-01T00:05:00Z"


def test_options_name_the_labels_and_columns_of_the_export(read):
    assert set(read(exporting.prometheus(AT, VALUES), by="job")["series"].to_pylist()) == {"a"}
    for layout in ({"columns": ("_value",), "time": "_time"}, {"columns": ("6",), "time": "5"}):
        table = read(exporting.influxdb(AT, VALUES), **layout)
        assert table.column_names == ["time", "value"] and values_of(table) == VALUES


def test_cloudwatch_has_a_column_for_each_statistic(read):
    point = {"Average": 1, "ExtendedStatistics": {"p99": 5}}
    text = json.dumps({"Datapoints": [point | {"Timestamp": at.timestamp()} for at in AT]})
    assert values_of(read(text, columns=("p99",))) == [5] * 4


def test_an_incomplete_response_earns_a_warning(read):
    with pytest.warns(SurpriseWarning, match="incomplete.*PartialData"):
        read(exporting.cloudwatch_data(AT, VALUES, StatusCode="PartialData"))


@pytest.mark.parametrize("is_annotated", [True, False])
def test_influxdb_has_a_series_for_each_table_of_numbers(is_annotated, read):
    fields = {"co2": VALUES, "state": list("abab"), "rh": VALUES[::-1]}
    text = "".join(exporting.influxdb(AT, fields[name], name, n) for n, name in enumerate(fields))
    text = "".join(line for line in text.splitlines(True) if is_annotated or line[0] != "#")
    with pytest.warns(SurpriseWarning, match="left out.*air.state"):
        table = read(text)
    assert table["series"].to_pylist() == ["air.co2{room=7}"] * 4 + ["air.rh{room=7}"] * 4
    assert values_of(table) == VALUES + VALUES[::-1]


def test_home_assistant_has_a_series_for_each_entity_with_numbers(read):
    states = {"sensor.a": VALUES, "switch.b": ["on", "off"] * 2, "sensor.c": VALUES}
    parts = [exporting.home_assistant(AT, states[name], name) for name in states]
    with pytest.warns(SurpriseWarning, match="left out.*switch.b"):
        table = read(parts[0] + "".join(part.partition("\n")[2] for part in parts[1:]))
    assert table["series"].to_pylist() == ["sensor.a"] * 4 + ["sensor.c"] * 4
    assert read(parts[1], None)["symbol"].to_pylist() == states["switch.b"]


@pytest.mark.parametrize("write", [exporting.psql, exporting.mysql, exporting.sqlite_box])
def test_results_with_the_same_columns_are_one_table(write, read):
    assert values_of(read(write(AT[:2], VALUES[:2]) + write(AT[2:], VALUES[2:]))) == VALUES


@pytest.mark.parametrize(
    "text",
    [
        "Report\n------\nt,kw\n1,1.5\n2,2.5\n3,4\n4,3.5\n",
        "".join(f'{{"metric": {{"a": 1}}, "value": {one}}}\n' for one in VALUES),
        "".join(f'{{"Datapoints": [], "value": {one}}}\n' for one in VALUES[:1])
        + "".join(f'{{"value": {one}}}\n' for one in VALUES[1:]),
    ],
)
def test_what_only_resembles_an_export_is_read_as_it_is(text, read):
    assert values_of(read(text)) == VALUES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"status":"error","errorType":"bad_data","error":"parse error"}', "Prometheus: parse"),
        (exporting.matrix(), "found no data"),
        (exporting.matrix({"metric": {}, "value": [1, "1"]}), "instant query.*query_range"),
        (exporting.matrix({"values": []}), "Prometheus, but lacks 'metric'"),
        ('{"data":{"resultType":"matrix","result":' + "[" * 5000, "nested too deeply"),
        ('{"Label": "a", "Datapoints": []}', "found no data"),
        (exporting.cloudwatch_data(AT, VALUES[:3]), "one value for each time"),
        ("#datatype,string,string\n,error,reference\n,no bucket,\n", "InfluxDB: no bucket"),
        (exporting.influxdb(AT, VALUES)[:-12], "line 8.*cut short"),
        (exporting.psql([], []), "no rows"),
        (exporting.psql(AT, VALUES) + " count\n-------\n     4\n(1 row)\n", "line 11: a second"),
        (exporting.mysql(AT, [1, 2, "x", 4]), 'line 6, column "kw": "x" is not a number'),
    ],
    ids=lambda one: one[:20],
)
def test_a_faulty_export_is_named(text, message, read):
    with pytest.raises(DataError, match=message):
        read(text)


def test_an_export_has_a_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "EXPORT", 100)
    with pytest.raises(DataError, match=r"limit.*for an export"):
        read(exporting.prometheus(AT, VALUES))


def test_watch_reads_an_export_from_a_file(tmp_path):
    values = [10 + at % 3 + 90 * (at == 55) for at in range(60)]
    (tmp_path / "a.json").write_text(text := exporting.cloudwatch_data(STAMPS, values))
    assert b"\nCPU,55,55," in sh("surprise watch a.json", tmp_path).out
    assert exports.is_a_response(text.encode(), Layout())


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("987 ms|1.234 s|12.5 ms|500 µs|2 mins|0", [987, 1234, 12.5, 0.5, 120_000, 0]),
        ("1.5 MiB|512 KiB|2 MiB|1 GiB", [1.5, 0.5, 2, 1024]),
        ("900 kB/s|1.2 MB/s|3 kB/s", [900, 1200, 3]),
        ("12.5 kW|13\u00a0kW|-2kW", [12.5, 13, -2]),
        ("41.1%|7 %|-0.5%", [41.1, 7, -0.5]),
        ("$1,200.50|-$3|($4.25)|$-5|$1.5K", [1200.5, -3, -4.25, -5, 1500]),
        ("1.026,80 €|7,5 €|3 EUR", [1026.8, 7.5, 3]),
        ("CHF 1'200.50|CHF 3|CHF 4", [1200.5, 3, 4]),
        ("987|1.03 K|1.5 K|2 Mil", [987, 1030, 1500, 2e6]),
        ("900 req/s|1.2K req/s|1.3K req/s", [900, 1200, 1300]),
        ("300 K|301 K|299 K", [300, 301, 299]),
        ("1 order|12 orders|3 orders", [1, 12, 3]),
        ("45s|2m|50s", [45, 120, 50]),
    ],
)
def test_cells_with_units_are_numbers_on_one_scale(cells, values, read):
    rows = (f"2026-01-0{day};web;{cell}\n" for day, cell in enumerate(cells.split("|"), 1))
    assert values_of(read("time;host;x\n" + "".join(rows))) == values


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("5 ms|6 MiB|7 ms", 'line 3.*"6 MiB" has the unit "MiB", but "5 ms" has the unit "ms"'),
        ("$5|6 €|$7", r'unit "€".*unit "\$"'),
        ("5 °C|41 °F|7 °C", 'unit "°F".*unit "°C"'),
        ("5 ms|6|7 ms", '"6" has no unit'),
        ("5|6x|7", '"6x" is not a number'),
    ],
)
def test_units_that_do_not_fit_are_both_named(cells, message, read):
    with pytest.raises(DataError, match=message):
        read("x\n" + cells.replace("|", "\n") + "\n")


def test_a_column_that_is_left_out_for_its_units_earns_a_warning(read):
    with pytest.warns(SurpriseWarning, match='"a" is left out.*"MiB".*"ms"'):
        assert values_of(read("a,b\n5 ms,3\n6 MiB,9\n1 ms,5\n")) == [3, 9, 5]


def test_a_single_column_of_money_is_not_split_at_its_commas(read):
    assert values_of(read("Umsatz\n17,50 €\n2,25 €\n30,00 €\n")) == [17.5, 2.25, 30]


@pytest.mark.parametrize(
    ("text", "names", "values"),
    [("v\n987 ms\n1.5 s\n", ("v",), [0.987, 1.5]), ("50%,95%\n1,2\n", ("50%", "95%"), [1, 2])],
)
def test_a_stream_has_base_units_and_may_have_percentiles_for_names(text, names, values):
    reader = Reader(Layout(), None, Complaints(), [])
    batches = [*reader.feed(text.encode()), *reader.finish(False)]
    assert reader.form.values == names
    assert [one for rows in batches for one in rows.values.ravel()] == values


def test_base_units_are_the_same_in_every_file(read):
    assert values_of(read("x\n987 ms\n5 ms\n", base_units=True)) == [0.987, 0.005]


def test_codes_and_headers_that_look_like_quantities_are_none(read):
    table = read("seat,window,n\n3B,5m,7\n4A,5m,2\n5B,5m,4\n", jointly=True)
    assert values_of(table) == [7, 2, 4]
    assert values_of(read("50%,95%\n1.5,7\n2.5,9\n", columns=("95%",))) == [7, 9]


DAYS = "day,shop,sold\n" + "".join(f"2026-01-{day:02},a,{day % 5 + 1}\n" for day in range(1, 16))


@pytest.mark.parametrize("end", ["Total,,45", ",Summe:,45", "Grand Total,,45\nAverage,,3"])
def test_a_closing_total_is_no_sample(end, read):
    assert len(read(f"{DAYS}{end}\n")) == 15


@pytest.mark.parametrize(
    "text", [DAYS + ",,45\n", DAYS + "Yekun,,45\n", "v\n" + "2\n3\n4\n" * 5 + "45"]
)
def test_a_total_without_a_known_label_is_told_by_its_sum(text, read):
    with pytest.warns(SurpriseWarning, match="sum of the others"):
        assert len(read(text)) == 15


def test_a_row_with_a_time_is_a_sample_whatever_it_holds(read):
    assert len(read(DAYS + "2026-01-16,Total,45\n")) == 16
