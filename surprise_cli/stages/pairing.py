"""Which labels belong to which series of the findings or scores that `evaluate` judges."""

import shlex

import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables.roles.labels import by_file, matched

Named = dict[str | None, pa.Table]
Pairs = dict[str, tuple[pa.Table | None, pa.Table | None]]


def paired(
    ours: Named, theirs: Named, only: str | None, source: str | None, with_absent: bool
) -> Pairs:
    """Each series' results and labels. Among findings, a series that is absent has none.

    `only` names the series or the file that counts, and `source` the file that `ours` come from.
    """
    if only is not None:
        ours, theirs = _narrowed(ours, theirs, only)
    elif (file := _implied_file(ours, theirs, source)) is not None:
        ours, theirs = _within(file, ours, theirs)
    if None in ours and len(theirs) > 1:
        raise DataError(
            "it names no series, but the labels are for several. Say which one it is with --series."
        )
    pairs: Pairs = {}
    unused, names = dict(theirs), matched(ours, theirs)
    names |= _sole_series([name for name in ours if name not in names], theirs, names)
    if None in theirs and len(ours) > 1:
        report.warn(
            'the labels have no column "file" or "series", so each applies to every series.'
        )
    for name, own in ours.items():
        meant = next(iter(theirs), None) if name is None else names.get(name)
        pairs[name or meant or ""] = own, theirs.get(meant)
        unused.pop(meant, None)
    if ours and theirs and len(unused) == len(theirs):
        report.warn(
            "none of its series is named in the labels, which have names such as "
            f"{quoted(next(iter(theirs)) or '')}. Check that these are the right labels."
        )
    if with_absent and unused:
        report.note(f"{len(unused):,} labelled series have no findings, and count as missed.")
        pairs |= {name or "": (None, labels) for name, labels in unused.items()}
    return pairs


def _narrowed(ours: Named, theirs: Named, only: str) -> tuple[Named, Named]:
    """Both, with just the series or the file that --series names."""
    if (meant := matched([only], theirs).get(only)) is not None:
        own = ours.get(matched([only], ours).get(only))
        return {} if own is None else {meant: own}, {meant: theirs[meant]}
    files = by_file(theirs)
    if (file := matched([only], files).get(only)) is not None:
        return _within(file, ours, theirs, only)
    if holders := [file for file, held in files.items() if only in held]:
        raise DataError(
            f"{len(holders):,} labelled files have a series {quoted(only)}. Name the file too, "
            f"as in --series {shlex.quote(f'{holders[0]}:{only}')}"
        )
    if alike := [name for name in [*files, *theirs] if name and matched([only], [name])]:
        raise DataError(
            f"several labelled names fit {quoted(only)}. Give the whole name, "
            f"as in --series {shlex.quote(alike[0])}"
        )
    raise DataError(f"the labels have no series {quoted(only)}, and no such file.")


def _implied_file(ours: Named, theirs: Named, source: str | None) -> str | None:
    """The labelled file that series without a file are of, if their names do not tell."""
    files, bare = by_file(theirs), [name for name in ours if name not in theirs]
    holders: dict[str | None, list[str]] = {}
    for file, held in files.items():
        for name in held:
            holders.setdefault(name, []).append(file)
    shared = [name for name in bare if len(holders.get(name, ())) > 1]
    # A series that only one file has labels for may well be in the others too, without labels.
    fitting = {file for name in bare for file in holders.get(name, ())}
    doubtful = [file for file in fitting if any(len(holders[name]) > 1 for name in files[file])]
    if not doubtful:
        return None
    if source is not None and (named := matched([source], files).get(source)) is not None:
        report.note(f"it is judged by the labels of {quoted(named)}, since its file has that name.")
        return named
    if shared:
        rivals = holders[shared[0]]
        raise DataError(
            f"it does not say which file it comes from, and {len(rivals):,} labelled files have a "
            f"series {quoted(shared[0] or '')}. Name the file, as in --series "
            f"{shlex.quote(rivals[0])}"
        )
    report.warn(
        f"it does not say which file it comes from, so it is matched to {quoted(min(doubtful))} "
        "by the names of its series. If that is wrong, name the file with --series."
    )
    return None


def _within(file: str, ours: Named, theirs: Named, alias: str = "") -> tuple[Named, Named]:
    """Both, with just the series of one labelled file, and ours named as the labels name them."""
    their_files, our_files = by_file(theirs), by_file(ours)
    labels: Named = {name: theirs[name] for name in their_files[file].values()}
    known = matched([*our_files, *ours], their_files)
    own = next((name for name, meant in known.items() if meant == file), None)
    own = own or matched([alias], our_files).get(alias)
    if own in our_files:
        return {f"{file}:{inner}": ours[name] for inner, name in our_files[own].items()}, labels
    if own is not None or None in ours:
        return {None: ours[own]}, labels
    if known:  # They name their files, and this one has no findings.
        return {}, labels
    return {f"{file}:{name}": table for name, table in ours.items()}, labels


def _sole_series(names: list[str | None], theirs: Named, taken: dict[str, str]) -> dict[str, str]:
    """A file with one series is named by the file alone, while labels may name that series too."""
    files, used = by_file(theirs), set(taken.values())
    sole = {}
    for name, file in matched(names, files).items():
        first, *others = files[file].values()
        if others:
            raise DataError(
                f"{quoted(name)} names no series, but the labels name several in that file. Keep "
                "only the labels of the series that it holds."
            )
        if first not in used:
            sole[name] = first
    return sole
