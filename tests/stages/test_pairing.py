import pyarrow as pa
import pytest

from surprise_cli import stages
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from tests.running import sh

LABELS = {"a.fasta:x": 10, "a.fasta:y": 20, "b.fasta:x": 30, "b.fasta:z": 40, "c.fasta:x": 50}


def judged(found, labels=LABELS, **settings):
    """The total's numbers of labels and findings, and its precision."""

    def table(starts, **more):
        ends = [start + 5 for start in starts.values()]
        named = {} if None in starts else {"series": list(starts)}
        return pa.table({**named, **more, "start": list(starts.values()), "end": ends})

    findings = table(found, rank=[1] * len(found)).append_column("score", [[2.0] * len(found)])
    total = stages.evaluate(findings, labels=table(labels), **settings).to_pylist()[-1]
    return total["labels"], total["findings"], total["precision"]


@pytest.mark.parametrize("file", ["b.fasta", "b", "../data/b.fa.gz"])
@pytest.mark.parametrize("how", ["series", "source"])
def test_the_findings_of_one_file_meet_only_its_labels(how, file):
    assert judged({"x": 30, "y": 20}, **{how: file}) == (2, 2, 0.5)


def test_the_findings_of_several_files_are_matched_or_narrowed_to_one():
    found = {"in/a.fasta:x": 10, "in/b.fasta:x": 30, "in/b.fasta:y": 20}
    assert judged(found) == (5, 3, 2 / 3)
    assert judged(found, series="b.fasta") == (2, 2, 0.5)
    assert judged(found, series="b.fasta:x") == (1, 1, 1)
    assert judged(found, series="c.fasta") == (1, 0, None)


def test_a_file_with_one_labelled_series_needs_no_name_for_it():
    assert judged({None: 50}, series="c.fasta") == (1, 1, 1)
    assert judged({"in/c.fasta": 50, "in/d.fasta": 1}) == (5, 2, 0.5)


@pytest.mark.parametrize("name", ["chr1:100-200", "read/1"])
@pytest.mark.parametrize("file", ["", "in/a.fasta:", "in/a.fna:", "a.csv:"])
def test_a_series_may_have_a_colon_or_a_slash_in_its_name(file, name):
    assert judged({file + name: 10}, {f"a.fasta:{name}": 10, "b.fasta:read/2": 1}) == (2, 1, 1)


@pytest.mark.parametrize(
    ("found", "settings", "remedy"),
    [
        ({"x": 10, "y": 20}, {}, '3 labelled files have a series "x".* --series a.fasta$'),
        ({"x": 10}, {"source": "out.csv"}, "--series a.fasta$"),
        ({"x": 10}, {"series": "x"}, "--series a.fasta:x$"),
        ({"x": 10}, {"series": "d.fasta"}, "no such file"),
        ({None: 10}, {"series": "a.fasta"}, "Say which one it is with --series"),
        ({"a.fasta": 10}, {}, "several in that file"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_remedy(found, settings, remedy):
    with pytest.raises(DataError, match=remedy):
        judged(found, **settings)


def test_a_match_that_may_be_luck_earns_a_warning():
    with pytest.warns(SurpriseWarning, match='matched to "b.fasta"'):
        assert judged({"z": 40}) == (5, 1, 1)


def test_the_command_goes_by_the_name_of_its_file(tmp_path):
    (tmp_path / "labels.csv").write_text("file,series,start,end\na.fasta,x,1,5\nb.fasta,x,7,9\n")
    (tmp_path / "b.csv").write_text("series,rank,start,end,score\nx,1,7,9,3\n")
    run = sh(f"surprise evaluate --labels {tmp_path}/labels.csv {tmp_path}/b.csv")
    assert run.column("series") == ["b.fasta:x", "total"]
    assert run.column("recall") == ["1", "1"]
