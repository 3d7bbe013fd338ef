"""Names, symbols and log lines in any script are drawn, or else earn one warning."""

import io
import re
from dataclasses import replace

import pyarrow as pa
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager, get_data_path
from matplotlib.image import imread
from numpy.lib.stride_tricks import sliding_window_view
from rich.cells import cell_len

from surprise_cli import plot
from surprise_cli.errors import SurpriseWarning
from surprise_cli.plot import widths
from surprise_cli.plot.characters import Pen
from surprise_cli.plot.charts import charts_of
from tests.commands.test_terminal import on_terminal
from tests.detected import ALARM, of_series, read, scores_csv
from tests.running import sh

pytestmark = pytest.mark.filterwarnings("error::surprise_cli.errors.SurpriseWarning")

TWO_CITIES = of_series({"東京": scores_csv(rows=20), "大阪": scores_csv(rows=20)})
TABLES = {
    "series": pa.table({"series": ["東京"] * 3, "value": [1.0, 3.0, 2.0]}),
    "map": pa.table({"series": ["東京"] * 2, "lat": [35.6, 35.7], "lon": [139.7, 139.8]}),
    "bars": pa.table({"rank": [1], "pattern": ["東京"], "length": [1], "observed": [2]}),
}


def piped(table, findings=None, width=80):
    pen = Pen(width, None, ascii=True, color=False, keeps_text=True)
    return "".join(map(pen.draw, charts_of(table, findings, ""))).splitlines()


def test_a_pipe_gets_the_names_among_strokes_of_ascii():
    run = sh("LC_ALL=C surprise plot", stdin=TWO_CITIES.encode())
    assert (run.status, run.err) == (0, "")
    assert re.findall(r"[^\x00-\x7f]+", run.out.decode()) == ["東京", "大阪"]


def test_ascii_replaces_them_and_warns_once():
    run = sh("surprise plot --ascii", stdin=TWO_CITIES.encode())
    assert run.status == 0 and run.out.isascii() and run.out.count(b"????\n") == 2
    [warning] = run.err.splitlines()
    assert "Leave out --ascii" in warning


def test_a_terminal_without_utf_8_is_told_the_remedy(tmp_path):
    (tmp_path / "a.csv").write_text(TWO_CITIES)
    screen = on_terminal("LC_ALL=C surprise plot a.csv", cwd=tmp_path)
    assert screen.isascii() and screen.count("set LC_ALL=C.UTF-8") == 1


def test_bars_start_in_one_column_whatever_the_script():
    names = ["接続しました", "cafe\u0301", "ｱｲｳ", "a → b", "長" * 60]
    rows = {"rank": range(1, 6), "pattern": names, "length": [1] * 5, "observed": [2] * 5}
    bars = piped(pa.table(rows))[1:]
    assert [cell_len(line.partition("#")[0]) for line in bars] == [41] * 5
    assert [line.partition("#")[0].strip() for line in bars[:4]] == [*names[:3], "a > b"]


def test_a_long_log_line_without_spaces_is_wrapped_and_whole(tmp_path):
    line = "データベースへの接続が拒否されたため処理を中止しました"
    findings = f"rank,start,end,score,reason,word\n1,300,310,2,new,{line}\n"
    lines = piped(read(scores_csv(ALARM), tmp_path), read(findings, tmp_path), width=30)
    assert max(map(cell_len, lines)) == 30 and line in "".join(map(str.strip, lines))


def test_text_is_cut_and_wrapped_by_cells():
    assert widths.fitted("東京タワー", 10) == "東京タワー"
    assert widths.fitted("東京タワー", 8) == "東京..."
    assert widths.wrapped("a 東京タワー b", 5) == ["a", "東京", "タワ", "ー b"]


@pytest.fixture
def installed(monkeypatch):
    """A machine with only matplotlib's own fonts, and the files that a test adds to this list."""
    manager, files = font_manager.fontManager, []
    own = [entry for entry in manager.ttflist if entry.fname.startswith(get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    manager._findfont_cached.cache_clear()
    yield files
    manager._findfont_cached.cache_clear()


@pytest.fixture(scope="module")
def block_font(tmp_path_factory):
    """A font in which 東 and 京 are solid blocks that overlap."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in [(0, 900), (1100, 900), (1100, 0)]:
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "block"])
    font.setupCharacterMap(dict.fromkeys(map(ord, "東京"), "block"))
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "block": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "block": (1000, 0)})
    font.setupHorizontalHeader(ascent=900, descent=-100)
    font.setupNameTable({"familyName": "Blocks", "styleName": "Regular", "psName": "Blocks"})
    font.setupOS2()
    font.setupPost()
    font.save(path := tmp_path_factory.mktemp("fonts") / "blocks.ttf")
    return str(path)


def picture(table, format):
    plot.as_image(table, stream=(stream := io.BytesIO()), format=format)
    return stream.getvalue()


def has_a_black_block(png):
    is_black = imread(io.BytesIO(png))[..., :3].max(axis=-1) < 0.1
    for axis, size in [(0, 10), (1, 25)]:
        is_black = sliding_window_view(is_black, size, axis).all(axis=-1)
    return is_black.any()


@pytest.mark.parametrize("kind", TABLES)
def test_a_font_that_matplotlib_has_not_cached_draws_the_names(kind, installed, block_font):
    installed.append(block_font)
    assert has_a_black_block(picture(TABLES[kind], "png"))


def test_without_a_font_one_warning_names_the_remedies(installed):
    with pytest.warns(SurpriseWarning, match='"京東".*fonts-noto-cjk.*-o FILE.html') as heard:
        png = picture(TABLES["series"], "png")
    assert len(heard) == 1 and not has_a_black_block(png)


def test_an_svg_names_the_font_and_passes_over_broken_ones(installed, block_font, tmp_path):
    (tmp_path / "damaged.ttf").write_text("not a font")
    installed += [str(tmp_path / "damaged.ttf"), block_font]
    cached = font_manager.fontManager.ttflist
    cached.append(replace(cached[0], name="A Sans", fname=str(tmp_path / "removed.ttf")))
    assert re.search("Blocks[^>]*>東京<", picture(TABLES["bars"], "svg").decode())
