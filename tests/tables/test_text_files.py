"""Valid text that looks like something else: comments, several rows, or another encoding."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import stages, tables
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables import Kind
from tests.running import sh
from tests.tables.saved_files import READ, TIMES, VALUES, parquet, read


@settings(max_examples=60, deadline=None)
@given(
    notes=st.lists(
        st.lists(st.sampled_from(["a", "\n", '"', ",", ";", "# ", "1"]), max_size=12).map("".join),
        min_size=1,
        max_size=3,
    ),
    delimiter=st.sampled_from(",;\t"),
    end=st.sampled_from(["\n", "\r\n"]),
)
def test_a_quoted_cell_may_hold_anything(notes, delimiter, end, tmp_path_factory):
    rows = [["time", "Load\n(kW)", "note"], *zip(TIMES, VALUES, notes * 40, strict=False)]
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=end).writerows(rows)
    folder = tmp_path_factory.getbasetemp()
    assert read(folder, text.getvalue(), columns=("Load\n(kW)",), max_gap=7200) == READ


def test_a_fault_after_line_breaks_is_on_its_own_line(tmp_path):
    with pytest.raises(DataError, match='line 6, column "Load kW"'):
        read(tmp_path, '"Load\nkW",note\n1,"a\nb"\n2,c\n1..2,d\n3,e\n4,f\n')


def test_watch_reads_a_file_whose_cells_have_line_breaks(tmp_path):
    (tmp_path / "a").write_text("v,note\n" + "".join(f'{v},"a\nb"\n' for v in VALUES))
    assert sh(f"surprise watch --scores {tmp_path}/a").out.count(b"\n") == 1 + len(VALUES)


def test_a_quoted_name_is_no_comment(tmp_path):
    found = read(tmp_path, 'pump,v\n"# 1",1\n# it\'s 5" wide\n"# 1",2\nb,3\n', by="pump")
    assert found == {"series": ["# 1", "# 1", "b"], "value": [1, 2, 3]}
    with pytest.warns(SurpriseWarning, match="line 3.*in quotes"):
        read(tmp_path, "pump,v\nb,1\n# 1,2\nb,3\n", by="pump")


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("%CPU,%MEM", "%CPU"),
        ("%CPU,mem", "CPU"),
        ("top\n%CPU, %MEM", "%CPU"),
        ("% idle,b", "% idle"),
        ("#calls,b", "#calls"),
        ("% a,b", "a"),
    ],
)
def test_a_name_may_start_like_a_comment(header, name, tmp_path):
    assert read(tmp_path, f"{header}\n3,9\n1,9\n2,8\n", columns=(name,))["value"] == [3, 1, 2]


@pytest.mark.parametrize(
    "content",
    [
        "host,v\na,1\na ,2\n\u00a0a,3\n",
        parquet({"host": ["a", "a ", "\ta"], "v": [1, 2, 3]}),
        '[{"host": "a", "v": 1}, {"host": " a", "v": 2}, {"host": "a ", "v": 3}]',
    ],
)
def test_blanks_around_a_name_make_no_new_series(content, tmp_path):
    assert read(tmp_path, content, by="host")["series"] == ["a"] * 3


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_a_stray_byte_leaves_the_other_letters_alone(mark, tmp_path):
    with pytest.warns(SurpriseWarning, match="invalid bytes, the first at line 3"):
        found = read(tmp_path, mark + "symbol\nKöln\n".encode() + b"caf\xe9\n", Kind.SYMBOLS)
    assert found["symbol"] == ["Köln", "café"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Температура Фильтр Давление"),
        ("cp1250", "Łódź Kraków Gdańsk"),
        ("cp1253", "Αθήνα Θεσσαλονίκη"),
        ("cp932", "ポンプ センサー 温度"),
        ("gb18030", "北京 上海 温度"),
        ("big5hkscs", "台北 高雄 溫度"),
        ("cp949", "서울 부산 온도"),
        ("cp1252", "München Besançon"),
        ("cp1252", "°C µm"),
    ],
)
def test_the_warning_suggests_the_likely_encoding(encoding, names, tmp_path):
    advice = "If letters come out wrong" if encoding == "cp1252" else f"try --encoding {encoding}"
    with pytest.warns(SurpriseWarning, match=advice):
        read(tmp_path, "\n".join(["symbol", *names.split()]).encode(encoding), Kind.SYMBOLS)


def test_dashes_do_not_make_a_protein_dna(tmp_path):
    assert read(tmp_path, ">p\nMKNL" + "-" * 99, Kind.SYMBOLS)["symbol"][:5] == [*"MKNL", None]


def test_a_track_is_a_series_and_a_segment_ends_in_a_break(tmp_path):
    segment = '<trkseg><trkpt lat="1" lon="2"/><trkpt lat="2" lon="3"/></trkseg>'
    gpx = f"<gpx><trk><name>up</name>{segment * 2}</trk><trk>{segment}</trk></gpx>"
    (tmp_path / "a.gpx").write_text(gpx)
    tables.write(stages.hilbert(tables.read(tmp_path / "a.gpx", Kind.TRACK)), tmp_path / "a.csv")
    found = tables.read(tmp_path / "a.csv", Kind.SERIES).to_pydict()
    assert found["series"] == ["up"] * 4 + ["2"] * 2
    assert found["break"] == [False, False, True, False, False, False]
