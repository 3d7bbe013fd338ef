"""The help shows a newcomer where to start, and is laid out alike for all commands."""

import re

import click
import pytest
from click.testing import CliRunner

from man.generate import escaped, pages
from surprise_cli.cli import surprise
from surprise_cli.shell import help as layout
from tests.running import sh

NAMES = surprise.list_commands(None)


def help_of(*words):
    """As it looks on a terminal of 80 columns, of which click uses 78."""
    result = CliRunner().invoke(surprise, [*words, "--help"], terminal_width=78)
    assert result.exit_code == 0
    return result.output


def options_under(heading, name):
    section = help_of(name).partition(f"\n{heading}:\n")[2].partition("\n\n")[0]
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", section, re.MULTILINE)


def test_each_command_is_in_one_group():
    grouped = sorted(name for names in layout.TASKS.values() for name in names)
    assert grouped == NAMES, "list each command once in TASKS, in surprise_cli/shell/help.py"


def test_a_command_without_a_group_is_still_listed(monkeypatch):
    monkeypatch.setattr(layout, "TASKS", {"Start": ("detect",)})
    assert "\n  rra  " in help_of().partition("\nOther commands:\n")[2]


def test_the_list_starts_with_detect_and_has_each_summary_whole_on_one_line():
    listed = re.findall(r"^  ([a-z][a-z-]+)  +(.*)", help_of(), re.MULTILINE)
    assert listed[0][0] == "detect"
    assert dict(listed) == {
        name: surprise.get_command(None, name).help.partition("\n\n")[0] for name in NAMES
    }


def test_the_man_page_has_the_same_groups():
    commands = pages()["surprise.1"].partition(".SH COMMANDS")[2].partition("\n.SH ")[0]
    shown = re.findall(r"^(?:\.SS |\\fB)(.*?)(?:\\fP)?$", commands, re.MULTILINE)
    assert shown == [escaped(one) for task, names in layout.TASKS.items() for one in (task, *names)]


def test_the_first_examples_are_among_those_of_the_commands_which_other_tests_run():
    own = "\n".join(surprise.get_command(None, name).help for name in NAMES)
    examples = re.findall(r"^\s+(surprise .*\n)", surprise.help, re.MULTILINE)
    assert examples and all(example in own for example in examples)


@pytest.mark.parametrize("words", [[], ["detect"], ["plot"]])
def test_an_example_shows_the_report(words):
    assert re.search(r"^    surprise .* -o report\.html$", help_of(*words), re.MULTILINE)


@pytest.mark.parametrize("name", NAMES)
def test_headings_and_the_options_for_output_are_in_one_order(name):
    headings = re.findall(r"^(\w+):$", help_of(name), re.MULTILINE)
    assert headings in (["Options", "Input", "Output", "Running"], ["Input", "Output", "Running"])
    options = {option.opts[-1]: option for option in surprise.get_command(None, name).params}
    expected = [one for one in ("--output", "--to", "--title", "--log") if one in options]
    assert options_under("Output", name) == expected
    assert options_under("Running", name)[-1] == "--help"
    assert ".html" in options["--output"].help


@pytest.mark.parametrize("name", NAMES)
def test_options_are_explained_in_sentences(name):
    for option in surprise.get_command(None, name).params:
        if isinstance(option, click.Option):
            assert re.fullmatch(r"[A-Z].*\.", option.help), option.name


@pytest.mark.parametrize("name", NAMES)
def test_a_command_that_ranks_its_results_takes_a_title(name):
    taken = {option.name for option in surprise.get_command(None, name).params}
    assert "title" in taken or not taken & {"top", "threshold"}


@pytest.mark.parametrize(
    "line",
    [
        "surprise build-tree --tokens lines events.log | surprise words",
        r"printf 'rank,start,end,score\n1,5,9,2\n' | surprise evaluate --labels labels.csv --series ecg.csv",
    ],
)
def test_the_title_heads_the_report(line):
    run = sh(f"{line} --to html --title 'Night shift'")
    assert (run.status, run.err) == (0, "") and b"<title>Night shift" in run.out
