"""What the help, the manual pages and the docs say, holds."""

import re
import shutil
import sys

import click
import pytest

from man.generate import pages
from surprise_cli import limits
from surprise_cli.cli import surprise
from tests.public_data import ROOT
from tests.running import SAMPLES, sh

DOCUMENTS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNERS = {
    "sh": "bash -eo pipefail example",
    "python": f"{sys.executable} example",
    "make": "make -f example",
}


def examples_in(document):
    """Blocks marked `console` install, or start servers, and are not run."""
    return re.findall(
        r"^```(sh|python|make)\n(.*?)^```", document.read_text(), re.DOTALL | re.MULTILINE
    )


@pytest.fixture
def samples(tmp_path):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "testdata").symlink_to(SAMPLES)
    return tmp_path


@pytest.mark.parametrize("document", [*filter(examples_in, DOCUMENTS)], ids=lambda path: path.name)
def test_examples_run_without_complaint(document, samples):
    for language, example in examples_in(document):
        (samples / "example").write_text(example)
        run = sh(f"env -u MAKEFLAGS {RUNNERS[language]}", cwd=samples)
        assert (run.status, run.err) == (0, ""), example
        assert not re.search(rb"status [^3]", run.out)


@pytest.mark.parametrize("name", surprise.list_commands(None))
def test_each_command_has_help_with_examples_that_run(name, samples):
    command = surprise.get_command(None, name)
    assert all(param.help for param in command.params if isinstance(param, click.Option))
    examples = re.findall(r"^\s+(surprise .*)", command.help, re.MULTILINE)
    assert any(f"surprise {name}" in example for example in examples)
    if "normal.parquet" in command.help:
        sh("surprise discretize --method mean -w 16 normal.csv -o normal.parquet", cwd=samples)
    for example in examples:
        run = sh(example, cwd=samples)
        assert (run.status, run.err) == (3 * ("--fail-if-found" in example), ""), example


def test_manual_pages_are_fresh():
    assert {path.name: path.read_text() for path in ROOT.glob("man/*.[15]")} == pages(), (
        "run make man"
    )


def test_links_lead_somewhere():
    links = [
        (path, link)
        for path in DOCUMENTS
        for link in re.findall(r"\]\(([^)#:]+)[)#]", path.read_text())
    ]
    assert links and [link for path, link in links if not (path.parent / link).exists()] == []


def test_the_documented_limits_are_those_in_force():
    text = (ROOT / "docs/limits.md").read_text()
    stated = [
        f"{limits.BYTES >> 30} GiB",
        f"{limits.EXPANSION} times",
        f"{limits.SAMPLES // 10**6} million",
        f"{limits.COLUMNS:,}",
    ]
    assert all(figure in text for figure in stated)


def test_bash_completes_commands_and_options():
    line = "_SURPRISE_COMPLETE=bash_complete COMP_WORDS='{}' COMP_CWORD={} surprise"
    assert sh(line.format("surprise dis", 1)).out.split() == [
        b"plain,discords",
        b"plain,discretize",
    ]
    assert sh(line.format("surprise rra --nei", 2)).out.split() == [b"plain,--neighbors"]


def test_the_samples_are_what_their_script_makes(tmp_path):
    shutil.copy(SAMPLES / "generate.py", tmp_path)
    sh(f"{sys.executable} generate.py", cwd=tmp_path)
    made = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert made == {path.name: path.read_bytes() for path in SAMPLES.iterdir() if path.is_file()}
