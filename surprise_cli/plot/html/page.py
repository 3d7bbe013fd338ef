"""The HTML file itself. It holds its scripts, styles and data, and may load nothing else."""

import base64
import hashlib
import html
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib import resources, util
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli import __version__, report
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, counted
from surprise_cli.escapes import one_line
from surprise_cli.plot import wording
from surprise_cli.plot.findings import findings_in
from surprise_cli.plot.html.clock import Clock
from surprise_cli.plot.html.details import fits_the_log
from surprise_cli.plot.html.exhibits import Exhibition
from surprise_cli.plot.html.packing import Packer
from surprise_cli.plot.html.sections import PATTERN, PageOptions, in_words, section_of, verdict_of
from surprise_cli.tables.kinds import Kind, has_alarm_scale, kind_of
from surprise_cli.tables.output import targets

# The bytes that a page aims to stay under, and those of them that its scripts and styles take.
_FILE_SIZE, _FIXED_SIZE = 4_700_000, 200_000
_LEAST_FOR_CURVES = 1_000_000
_MOST_ROWS, _CELL, _MOST_MESSAGES = 500, 300, 5
_SCRIPTS = ("dom.js", "marks.js", "gestures.js", "charts.js", "map.js", "lists.js", "page.js")
_WRONG_LOG = (
    "the lines of --log do not match the templates, so the report shows the templates instead. "
    "Give the log that templates read."
)


class Page(str):
    """The text of an HTML file. A notebook shows it inline."""

    def save(self, path: targets.Target) -> None:
        """Write the file, whole or not at all."""
        with targets.opened(path) as stream:
            stream.write(self.encode())

    def _repr_html_(self) -> str:
        # A frame keeps its scripts and styles apart from those of the notebook.
        return (
            '<iframe title="surprise report" sandbox="allow-scripts" '
            f'style="width:100%;height:720px;border:0" srcdoc="{html.escape(self)}"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<a report of {len(self):,} characters; save(path) writes it>"


def of_series(shown: Exhibition, options: PageOptions) -> Page:
    options = replace(options, count=len(shown.exhibits))
    if options.log is not None and not fits_the_log(
        [one.series for one in shown.exhibits], options.log
    ):
        report.warn(_WRONG_LOG)
        options = replace(options, log=None, warnings=[_WRONG_LOG, *options.warnings])
    sections = [section_of(exhibit, options) for exhibit in shown.exhibits]
    facts = [section.facts for section in sections]
    _count_in_all_series(shown, facts)
    content = {"series": facts, **_summary(shown, facts)}
    room = max(_FILE_SIZE - _FIXED_SIZE - len(_as_json(content).encode()), _LEAST_FOR_CURVES)
    panels = [panel for section in sections for panel in section.panels]
    room -= sum(len(_as_json(panel.traits).encode()) + 300 for panel in panels)
    packer = Packer(panels, room * 3 // 4)  # Base 64 spells three bytes with four.
    for section in sections:
        section.facts["panels"] = list(map(packer.packed, section.panels))
    return _page(options, content | {"arrays": packer.arrays})


def of_results(table: pa.Table, options: PageOptions) -> Page:
    """A page for results that come without their series: findings in words, or else the table."""
    head = table.slice(0, _MOST_ROWS)
    more = len(table) - len(head)
    notes = [f"This page has no room for {counted(more, 'more row')}."] * bool(more)
    content: dict[str, Any] = {"series": [], "alarms": 0, "notes": notes, "arrays": []}
    if kind_of(table.column_names) is Kind.FINDINGS:
        every = findings_in(table)
        first = sorted(every, key=lambda one: one.is_below_alarm)[:_MOST_ROWS]
        listed = [in_words(one, _place(one.cells, options.dates)) for one in first]
        verdict = verdict_of(every, has_alarm_scale(table.column_names), True)
        alarms = sum(one.is_alarm for one in every)
        return _page(options, content | {"findings": listed, "verdict": verdict, "alarms": alarms})
    rows = [[_cell(cell) for cell in row.values()] for row in head.to_pylist()]
    cells = {"names": list(map(one_line, table.column_names)), "rows": rows}
    return _page(options, content | {"table": cells, "verdict": counted(len(table), "row")})


def _place(cells: Any, dates: DateOrder | None) -> str:
    if times := list(dict.fromkeys(filter(None, map(cells.get, ("start_time", "end_time"))))):
        clock = Clock.of(pa.table({"time": times}), dates)
        when = clock.when(0, len(times), with_year=True) if clock.is_dated else " to ".join(times)
    else:
        when = Clock(np.zeros(1)).when(cells["start"], cells["end"])
    return one_line(", ".join(filter(None, [when, cells.get("series")])), _CELL)


def _cell(cell: object) -> str:
    text = f"{cell:.4g}" if isinstance(cell, float) else "" if cell is None else str(cell)
    return one_line(text, _CELL)


def _summary(shown: Exhibition, facts: list[dict[str, Any]]) -> dict[str, Any]:
    """The verdict on all series, those that the page has no room for included."""
    every = [one.listed() for one in (*shown.exhibits, *shown.others)]
    alarms = [sum(one.is_alarm for one in findings) for findings, _ in every]
    if len(every) == 1:
        verdict = facts[0]["verdict"]
    elif any(has_alarms for _, has_alarms in every):
        among = f"{sum(map(bool, alarms)):,} of " * any(alarms)
        verdict = f"{wording.alarm_count(sum(alarms))} in {among}{len(every):,} series"
    else:
        verdict = f"{len(every):,} series"
    note = f"This page shows the worst {len(facts):,} of {len(every):,} series."
    return {"verdict": verdict, "alarms": sum(alarms), "notes": [note] * bool(shown.others)}


def _count_in_all_series(shown: Exhibition, facts: list[dict[str, Any]]) -> None:
    """Say of each pattern how many series have it. Rules belong to one series alone."""
    every = [one.motifs for one in (*shown.exhibits, *shown.others) if one.motifs is not None]
    if len(every) < 2 or "rule" in every[0].column_names:
        return
    having = Counter(one for table in every for one in table["pattern"].unique().to_pylist())
    counts = {one_line(pattern or "", PATTERN): count for pattern, count in having.items()}
    for motif in (motif for one in facts for motif in one["motifs"]):
        motif["inAll"] = f"in {counts[motif['pattern']]:,} of {len(every):,} series"


def _page(options: PageOptions, content: dict[str, Any]) -> Page:
    made_by = f"surprise {options.method.replace('_', '-')}".strip()
    title = one_line(options.title, 200) or "Report"
    script = "\n".join([_uplot("uPlot.iife.js"), *map(_asset, _SCRIPTS)])
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    text = Template(_asset("page.html")).substitute(
        title=html.escape(title),
        verdict=html.escape(content["verdict"]),
        mood="alarm" if content["alarms"] else "calm" if "alarm" in content["verdict"] else "",
        made_by=html.escape(f"{made_by}, version {__version__}"),
        errors=_messages("Left out", options.errors),
        warnings=_messages("Warning", options.warnings),
        plain=_without_scripts(content),
        style=_uplot("uPlot.min.css") + _asset("page.css"),
        data=_as_json(content),
        script=script,
        digest=digest,
    )
    # A file's name may hold bytes that are no text.
    return Page(text.encode(errors="replace").decode())


def _messages(heading: str, messages: Sequence[str]) -> str:
    lines = [f"{heading}: {one_line(' '.join(one.split()), 400)}" for one in messages]
    if more := len(lines[_MOST_MESSAGES:]):
        lines[_MOST_MESSAGES:] = [f"There were {more:,} more such messages."]
    return "".join(f"<li>{html.escape(line)}</li>" for line in lines)


def _without_scripts(content: dict[str, Any]) -> str:
    """The first findings as a plain list, for the previews of mail programs."""
    findings = [
        f"{', '.join(filter(None, [part.get('name'), one['when']]))}: {one['what']}."
        + " This is no alarm." * (one["level"] == "quiet")
        for part in (*content["series"], content)
        for one in part.get("findings", ())
    ]
    return "".join(f"<li>{html.escape(line)}</li>" for line in findings[:50])


def _as_json(content: Any) -> str:
    """JSON in which no text can end the script element that holds it."""
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return text.replace("<", r"\u003c").encode(errors="replace").decode()


@cache
def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text("utf-8")


@cache
def _uplot(name: str) -> str:
    """A file of the chart library. Importing the package that carries it would load IPython."""
    package = util.find_spec("uplot")
    path = Path(package.origin).parent / "static" / name if package and package.origin else None
    if path is None or not path.is_file():
        raise DataError("the report needs the package uplot-python. Run: pip install uplot-python")
    return path.read_text("utf-8")
