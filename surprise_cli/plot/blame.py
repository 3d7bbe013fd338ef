"""Which columns of a wide series a chart has room for, and what it says of the others."""

from surprise_cli import report
from surprise_cli.errors import quoted
from surprise_cli.plot import wording
from surprise_cli.plot.findings import Finding

# A chart chooses up to 6 columns by itself, and takes up to 40 that the user picked.
_MOST_CHOSEN, _MOST_PICKED = 6, 40
# Where there is no alarm, the best 3 findings choose the columns.
_BEST_FINDINGS = 3
_MOST_NAMED = 4
_HOW_TO_PICK = "Pick others with --jointly -c NAME."


def columns_to_draw(
    names: list[str], findings: list[Finding] | None, are_picked: bool
) -> tuple[list[str], str]:
    """The columns from the top down, and a note on those left out. `findings` are best first."""
    if are_picked:
        return names[:_MOST_PICKED], _first_of(names, _MOST_PICKED)
    if findings is None:
        note = _first_of(names, _MOST_CHOSEN)
        advice = f"{note} Or give --findings to see the columns responsible for them."
        return names[:_MOST_CHOSEN], advice if note else ""
    leading = [one for one in findings if one.is_alarm] or findings[:_BEST_FINDINGS]
    known = set(names)
    if absent := [name for one in leading for name in one.columns if name not in known]:
        report.warn(
            f"the findings name a column {quoted(absent[0])}, which this table lacks. Were they "
            "made from another table?"
        )
    lists = [[name for name in one.columns if name in known] for one in leading]
    named = list(dict.fromkeys(name for own in lists for name in own))
    if not named:
        return names[:_MOST_CHOSEN], _first_of(names, _MOST_CHOSEN)
    # Each finding gets its first column before any gets its second, so that none goes unseen.
    places = sorted((depth, at) for at, own in enumerate(lists) for depth in range(len(own)))
    chosen: dict[str, tuple[int, int]] = {}
    for depth, at in places:
        if len(chosen) < _MOST_CHOSEN:
            chosen.setdefault(lists[at][depth], (at, depth))
    left_out = " ".join(wording.name_list([n for n in named if n not in chosen], _MOST_NAMED))
    note = f"Also named, but not drawn: {left_out}. {_HOW_TO_PICK}" if left_out else ""
    return sorted(chosen, key=chosen.__getitem__), note


def _first_of(names: list[str], most: int) -> str:
    return (
        f"The first {most} of {len(names):,} columns are drawn. {_HOW_TO_PICK}"
        if names[most:]
        else ""
    )
