"""What the help, the manual pages and the docs say, holds."""

import re
import shutil
import sys
from collections import Counter

import click
import pytest

from docs import paste
from man.generate import pages
from surprise_cli import limits
from surprise_cli.cli import surprise
from tests.public_data import ROOT
from tests.running import SAMPLES, sh

WITH_EXAMPLES = [page for page in paste.PAGES if "```" in page.read_text()]


@pytest.fixture
def samples(tmp_path):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "testdata").symlink_to(SAMPLES)
    return tmp_path


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda path: path.name)
def test_examples_run_and_print_what_the_page_shows(page):
    assert page.read_text() == paste.refreshed(page), "an output is out of date: run `make docs`"


def refreshed(text, folder):
    (folder / "page.md").write_text(text)
    return paste.refreshed(folder / "page.md")


def test_outputs_are_added_replaced_and_removed(tmp_path):
    on_a_terminal = "```sh\ntest -t 1 && printf '\\033[1m%s\\033[0m  \\n' $COLUMNS >kept\n```\n"
    shown = "```sh\ncat kept\n```\n"
    stale = "\n```output\n99\n```\n"
    assert refreshed(on_a_terminal + stale + shown + shown + stale, tmp_path) == (
        on_a_terminal + 2 * (shown + "\n```output\n100\n```\n")
    )


def test_long_output_is_cut_with_a_mark(tmp_path):
    assert refreshed("```sh\nseq 50\n```\n", tmp_path).endswith("40\n[... 10 more lines]\n```\n")


def test_an_expected_failure_is_shown(tmp_path):
    example = "```sh stderr status=2\necho out; echo err >&2; exit 2\n```\n"
    assert refreshed(example, tmp_path) == f"{example}\n```output\nerr\nout\n[exit status 2]\n```\n"


@pytest.mark.parametrize(
    ("block", "complaint"),
    [
        ("sh\nfalse | cat", "exited with 1"),
        ("sh\necho warning >&2", "is not marked"),
        ('sh\nfalse || echo "status $?"', "a command in it failed"),
        ("sh status=3\ntrue", "exited with 0"),
        ("sh stderr\ntrue", "printed nothing there"),
        ("sh quiet\ntrue", "The marks are"),
        ("output\ntyped by hand", "right below an example"),
    ],
)
def test_an_example_must_behave_as_it_is_marked(block, complaint, tmp_path):
    with pytest.raises(paste.ExampleError, match=complaint):
        refreshed(f"```{block}\n```\n", tmp_path)


@pytest.mark.parametrize(
    ("pasted", "printed", "agree"),
    [
        ("7,1.2345678901234567", "7,1.2345678901234572", True),
        ("0.3", "0.29999999999999993", True),
        ("0", "-1.1102230246251565e-16", True),
        ("7,1.2345678901234567", "7,1.2345679901234567", False),
        ("7,1.2345678901234567", "8,1.2345678901234567", False),
        ("1.2345678901234567", "-1.2345678901234567", False),
        ("1.2345678901234567,up", "1.2345678901234567,down", False),
        ("1.2345678901234567", "1.2345678901234567\n1", False),
        ("1.234", "1.235", False),
        ("1772409600.123456", "1772409600.123457", False),
    ],
)
def test_only_the_last_digits_of_long_decimals_may_differ(pasted, printed, agree, tmp_path):
    page = f"```sh\necho '{printed}'\n```\n\n```output\n{pasted}\n```\n"
    assert (refreshed(page, tmp_path) == page) == agree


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


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def anchors_in(page):
    """As GitHub names headings: in lower case, without punctuation, and numbered if repeated."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    texts = (re.sub(r"\]\(.*?\)", "", heading).strip().lower() for heading in headings)
    names = Counter(re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in texts)
    return {f"{name}-{at}" if at else name for name in names for at in range(names[name])}


def dead_links_in(page):
    for link in re.findall(r"\]\(([^):]+)\)", prose_of(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / (file or page.name)
        if not target.exists() or (anchor and anchor not in anchors_in(target)):
            yield link


@pytest.mark.parametrize("page", paste.PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    assert list(dead_links_in(page)) == []


def test_a_link_to_a_missing_file_or_heading_is_dead(tmp_path):
    (tmp_path / "a.md").write_text(
        "# The `--top` option, again\n## Cron\n## Cron\n```sh\n# comment\n```\n"
        "[1](#the---top-option-again) [2](a.md#cron-1) [3](https://example.org/#x)\n"
        "[4](b.md) [5](a.md#cron-2) [6](#comment)\n"
    )
    assert list(dead_links_in(tmp_path / "a.md")) == ["b.md", "a.md#cron-2", "#comment"]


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
