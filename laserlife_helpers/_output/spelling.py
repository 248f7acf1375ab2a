"""Text for the user's own terminal: the signs that it can show, and its shell's quotation marks."""

import re
import shlex
import sys
import unicodedata
from typing import TextIO

from .._models.wording import printable

_PLAIN = dict.fromkeys("−–—", "-")
_PLAIN |= {"×": "x", "·": "*", "±": "+/-", "≤": "<=", "≥": ">=", "′": "'"}
_PLAIN |= {"“": '"', "”": '"', "°": "deg ", "µ": "u", "∞": "infinity", "√": "sqrt", "≈": "~"}
# A power is taken whole: cp1252 has the ¹ of 10⁻¹, but not its minus sign.
_SIGN = re.compile(r"(?P<power>[⁰¹²³⁴-⁾ⁿᵐ]+)|(?P<greek>[Α-Ωα-ω])|[^\x00-\x7f]")


def shown(text: str, stream: TextIO | None = None) -> str:
    """With no control character, and none that the stream, or standard output, cannot encode."""
    return spelled(printable(text), getattr(stream or sys.stdout, "encoding", None) or "utf-8")


def spelled(text: str, encoding: str) -> str:
    """Spell out what ``encoding`` lacks: η as eta, 10⁻⁶ as 10^-6, and 温 by its code."""

    def spell(match: re.Match[str]) -> str:
        if match[0].encode(encoding, "ignore").decode(encoding) == match[0]:
            return match[0]
        if match["greek"]:
            name = unicodedata.name(match[0], "?").split()[-1].replace("LAMDA", "LAMBDA")
            name = name.title() if match[0].isupper() else name.lower()
            return f"{name} " if text[match.end() :][:1].isalpha() else name
        plain = _PLAIN.get(match[0]) or unicodedata.normalize("NFKC", match[0])
        plain = plain.translate(str.maketrans(_PLAIN))
        return f"^{plain}" if match["power"] else plain

    return _SIGN.sub(spell, text).encode(encoding, "backslashreplace").decode(encoding)


def quoted(word: str) -> str:
    """One word of a command, as it must be typed: cmd.exe knows only double quotation marks."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    # Backslashes are doubled only where a quotation mark follows them.
    return '"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", word) + '"'
