"""No number, in any option or keyword, gives a traceback: it works, or is refused in a line."""

import inspect
import math
import re
import warnings
from contextlib import chdir, suppress

import click
import numpy as np
import pytest

from surprise_cli import plot, stages, tables
from surprise_cli.cli import surprise
from surprise_cli.errors import SurpriseError
from surprise_cli.tables.layout import Layout

HUGE = "9" * 23
TEXTS = [HUGE, "-1", "nan", "inf"]
NUMBERS = [10**400, -1, math.nan, math.inf, np.float32(2.5)]
DURATIONS = ["9" * 400 + "s", f"0.{'0' * 40}1s"]
NUMERIC = re.compile(r"\b(N|T|ROW|DURATION|INTEGER|FLOAT)\b")

# Each command with what it needs. One that has several ways of working is listed for each.
LINES = [
    "coreset letters.csv",
    "density grammar.csv",
    "detect wave.csv",
    "detect letters.csv",
    "discords wave.csv",
    "discords wide.csv --jointly",
    "discretize wave.csv --fill linear",
    "evaluate scores.csv --labels labels.csv",
    "hilbert track.csv",
    "outliers wide.csv",
    "plot wave.csv",
    "resample wave.csv --every 2h",
    "rra grammar.csv",
    "rules grammar.csv",
    "tarzan letters.csv -r letters.csv",
    "templates letters.csv",
    "watch wave.csv",
    "words tree.csv",
]
# What these do is the same in all commands, so they are tried in one.
SHARED = {"jobs": "rules", "max_gap": "discretize", "fill_limit": "discretize"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extremes")
    wave = np.sin(np.arange(60)) + np.random.default_rng(0).normal(0, 0.1, (4, 60))
    wave[0, 40] = 9
    times = [f"2026-01-{1 + hour // 24:02} {hour % 24:02}:00" for hour in range(60)]
    texts = {
        "wave": ["time,value", *map("{},{}".format, times, [*wave[0, :9], "", *wave[0, 10:]])],
        "wide": ["time,a,b,c,d", *map("{},{},{},{},{}".format, times, *wave)],
        "track": ["lat,lon", *map("{},{}".format, *wave[:2])],
        "letters": ["symbol", *"abc" * 20, *"acca"],
        "labels": ["start,end", "40,41"],
    }
    for name, lines in texts.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    with warnings.catch_warnings(action="ignore"):
        series = tables.read(folder / "wave.csv")
        symbols = stages.discretize(series, window=6)
        tables.write(stages.sequitur(symbols), folder / "grammar.csv")
        tables.write(stages.build_tree(symbols), folder / "tree.csv")
        tables.write(stages.detect(series, scores=True), folder / "scores.csv")
    return folder


def numeric_options(name):
    context = click.Context(surprise)
    for option in surprise.get_command(context, name).params:
        if NUMERIC.search(option.make_metavar(context)) and SHARED.get(option.name, name) == name:
            yield option.opts[-1], "DURATION" in option.make_metavar(context)


def test_every_command_with_a_number_of_its_own_is_listed():
    names = surprise.list_commands(click.Context(surprise))
    assert {name for name in names if any(numeric_options(name))} <= {
        line.split()[0] for line in LINES
    }


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("line", LINES)
def test_options(folder, line, monkeypatch):
    monkeypatch.chdir(folder)
    words = [*line.split(), "-q", "-o", "out.txt"]
    assert not surprise.main(words, standalone_mode=False)
    faults = []
    for option, is_duration in numeric_options(words[0]):
        for text in TEXTS + DURATIONS * is_duration:
            try:
                with suppress(click.UsageError):
                    surprise.main([*words, f"{option}={text}"], standalone_mode=False)
            except Exception as error:
                faults.append(f"{option} {text[:25]}: {error!r}")
    assert not faults, "\n".join(faults)


def faults_of(function, *tables, keywords=None, **given):
    parameters = inspect.signature(keywords or function).parameters
    for name, parameter in parameters.items():
        if re.search(r"\b(int|float)\b", str(parameter.annotation)):
            for number in NUMBERS:
                try:
                    with suppress(SurpriseError):
                        function(*tables, **given | {name: number})
                except Exception as error:
                    yield f"{name}={str(number)[:25]}: {error!r}"


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")
@pytest.mark.parametrize("line", LINES)
def test_keywords(folder, line):
    name, file, *_ = line.split()
    with chdir(folder):
        kind = tables.Kind.TRACK if name == "hilbert" else None
        table = tables.read(file, kind, jointly=file == "wide.csv")
        given = {
            "tarzan": {"reference": table},
            "evaluate": {"labels": tables.read("labels.csv", tables.Kind.LABELS)},
            "resample": {"every": "2h"},
            "watch": {"keywords": stages.Watcher},
        }.get(name, {})
    function = plot.as_text if name == "plot" else getattr(stages, name)
    faults = list(faults_of(function, ["a 1", "a 2"] if name == "templates" else table, **given))
    assert not faults, "\n".join(faults)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")
def test_keywords_of_reading(folder):
    assert not list(faults_of(tables.read, folder / "wave.csv", keywords=Layout, fill="linear"))
