"""Text that is not valid UTF-8 and names no encoding: how it is read, and what the user is told."""

import codecs
import re
import unicodedata
from dataclasses import dataclass

CODE_PAGE = "cp1252"
# With its five holes filled, so that distinct bytes stay distinct.
_WESTERN = "".join(bytes([byte]).decode(CODE_PAGE, "ignore") or chr(byte) for byte in range(256))
_LEGACY = {
    CODE_PAGE: "Western European",
    "cp1250": "Central European",
    "iso8859-2": "Central European",
    "cp1251": "Cyrillic",
    "koi8-r": "Cyrillic",
    "cp866": "Cyrillic from DOS",
    "cp850": "Western European from DOS",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "euc_jis_2004": "Japanese",
    "gb18030": "Chinese",
    "big5hkscs": "Traditional Chinese",
    "cp949": "Korean",
}
# The encoding is told from so many bytes of cells, among so many of the file.
_SAMPLE, _SEARCHED = 1 << 12, 1 << 18
_FOREIGN_BYTE = re.compile(rb"[\x80-\xff]")
_CELL = re.compile(rb'[^\n\r\t,;"]+')

_AS_WESTERN = "surprise-western"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return "".join(_WESTERN[byte] for byte in error.object[error.start : error.end]), error.end


codecs.register_error(_AS_WESTERN, _as_western)


@dataclass(frozen=True)
class Guess:
    """What is known of text whose encoding was guessed."""

    stray_line: int | None = None
    """In text that is UTF-8 but for some bytes, the line of the first."""
    sample: bytes = b""
    """In other text, some cells that are not ASCII."""

    def warning(self) -> str:
        if self.stray_line:
            return (
                f"it is UTF-8 except for some invalid bytes, the first at line {self.stray_line}. "
                f"Those were read as {CODE_PAGE}."
            )
        start = f"it is not UTF-8, and was read as {CODE_PAGE}. "
        if (likely := _likely_encoding(self.sample)) == CODE_PAGE:
            return start + "If letters come out wrong, name its encoding with --encoding."
        return start + f"It looks {_LEGACY[likely]}: try --encoding {likely}."


def is_mostly_utf8(content: bytearray) -> bool:
    """Whether it has as many valid characters beyond ASCII as faults. Legacy text has far fewer."""
    valid = content.decode(errors="ignore")
    faults = len(content.decode(errors="replace")) - len(valid)
    return len(valid) - len(valid.encode("ascii", "ignore")) >= faults


def recoded(content: bytearray) -> tuple[bytearray, Guess]:
    """As UTF-8. What is not valid UTF-8 is taken for Windows-1252, be it one byte or all."""
    if not is_mostly_utf8(content):
        text = codecs.charmap_decode(content, "strict", _WESTERN)[0]
        return bytearray(text.encode()), Guess(sample=_foreign_cells(content))
    line = None
    try:
        content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    return bytearray(content.decode(errors=_AS_WESTERN).encode()), Guess(line)


def _foreign_cells(content: bytearray) -> bytes:
    first = _FOREIGN_BYTE.search(content)
    start = max(0, first.start() - 100) if first else 0
    cells = dict.fromkeys(_CELL.findall(bytes(content[start : start + _SEARCHED])))
    sample = b" ".join(cell for cell in cells if not cell.isascii())
    return sample if len(sample) <= _SAMPLE else sample[:_SAMPLE].rsplit(b" ", 1)[0]


def _likely_encoding(sample: bytes) -> str:
    if not sample.translate(None, "°µ²³€£§±".encode(CODE_PAGE)).strip(bytes(range(128))):
        return CODE_PAGE  # Units alone show no language.
    import chardet

    ranked = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_LEGACY)
    for name in (codecs.lookup(one["encoding"] or CODE_PAGE).name for one in ranked):
        name = {"big5": "big5hkscs", "euc_jp": "euc_jis_2004"}.get(name, name)
        if name in _LEGACY and not _mixes_alphabets(sample.decode(name, "replace")):
            return name
    return CODE_PAGE


def _mixes_alphabets(text: str) -> bool:
    """Whether a letter of another alphabet stands within a Latin word, as in a wrong reading."""
    within_words = re.findall(r"(?<=[A-Za-z])[^\W\d_A-Za-z](?=[a-z])", text)
    return any(not unicodedata.name(letter, "").startswith("LATIN") for letter in within_words)
