"""Finding installed fonts for the characters that matplotlib's own font lacks, such as kanji."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, FontProperties
from matplotlib.text import Text

from surprise_cli import report
from surprise_cli.errors import quoted

# A warning shows this many of the characters that no font has.
_MOST_SHOWN = 8


def add_fallbacks(figure: Figure) -> set[str]:
    """Give the figure's texts the further fonts they need. Return the characters that none has."""
    by_font: dict[FontProperties, list[Text]] = defaultdict(list)
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            by_font[text.get_fontproperties().copy()].append(text)
    undrawn: set[str] = set()
    for font, texts in by_font.items():
        families, lacking = _fallbacks(font, _visible("".join(text.get_text() for text in texts)))
        undrawn |= lacking
        for text in texts:
            text.set_fontfamily([*font.get_family(), *families])
    return undrawn


def warn_of(undrawn: set[str]) -> None:
    """Say that no font has these characters, and what to do about it."""
    shown = quoted("".join(sorted(undrawn)[:_MOST_SHOWN]))
    others = " and others" if len(undrawn) > _MOST_SHOWN else ""
    report.warn(
        f"no installed font has the characters {shown}{others}, so the picture may show boxes in "
        "their place. Install a font that has them, such as the package fonts-noto-cjk for "
        "Japanese, Chinese and Korean, or write a report with -o FILE.html."
    )


def _visible(text: str) -> set[str]:
    """The characters that need a glyph. Invisible joiners and variation selectors do not."""
    return {
        one
        for one in set(text)
        if not (one.isascii() or unicodedata.category(one) == "Cf" or "\ufe00" <= one <= "\ufe0f")
    }


def _fallbacks(font: FontProperties, characters: set[str]) -> tuple[list[str], set[str]]:
    """The families to try after `font`, and the characters that none of them has."""
    lacking = characters - _found_in(font_manager.findfont(font), characters)
    families: list[str] = []
    for entry in _installed() if lacking else ():
        if entry.name in families or not _found_in(entry.fname, lacking):
            continue
        # Matplotlib picks a family's file by weight and style, so that file must have the glyphs.
        wanted = font.copy()
        wanted.set_family([entry.name])
        with suppress(ValueError):
            path = font_manager.findfont(wanted, fallback_to_default=False)
            if found := _found_in(path, lacking):
                families.append(entry.name)
                lacking -= found
        if not lacking:
            break
    return families, lacking


def _installed() -> Iterator[FontEntry]:
    """The fonts that matplotlib has cached, and then those that were installed since."""
    manager = font_manager.fontManager
    yield from _plainest_first(manager.ttflist)
    known = {os.path.realpath(entry.fname) for entry in manager.ttflist}
    count = len(manager.ttflist)
    for path in sorted(font_manager.findSystemFonts()):
        if os.path.realpath(path) not in known:
            with suppress(OSError, RuntimeError, ValueError):  # It is damaged, or only has bitmaps.
                manager.addfont(path)
    yield from _plainest_first(manager.ttflist[count:])


def _plainest_first(entries: list[FontEntry]) -> list[FontEntry]:
    """Sans-serif fonts come first. "Last Resort" is left out, since all its glyphs are boxes."""
    return sorted(
        (entry for entry in entries if "LastResort" not in entry.name.replace(" ", "")),
        key=lambda entry: (
            "Sans" not in entry.name,
            "Mono" in entry.name,
            getattr(entry, "index", 0),  # The first font in a file of several is its default.
            entry.name,
        ),
    )


def _found_in(path: str, characters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):  # It was removed after matplotlib had cached its name.
        return set()
    return {one for one in characters if font.get_char_index(ord(one))}
