"""What a text has lost: its capitals, its lower case, or its accents."""

import re
from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

# Minus the log odds that a text with no accent has lost them, before its words are counted.
_UNACCENTED = 5.0
# What each word without an accent takes off that: about one French word in six has one.
_EVIDENCE = 0.2
_LOOKED_AT = 40  # words; by then their number alone has settled it
_ACCENTED = re.compile(r"[^\W\d_a-zA-ZœŒæÆºªµ²³]|[\u0300-\u036f]")
_WORD = re.compile(r"[^\W\d_]{2,}")


class Case(StrEnum):  # a plain Enum is slow to hash, and a style is part of a cache's key
    MIXED = "mixed"
    LOWER = "lower"
    UPPER = "upper"


class Style(NamedTuple):
    case: Case = Case.MIXED
    # What it costs to give a known word an accent. None where the accents are there.
    accent_cost: float | None = None


CLEAN = Style()


def text_style(text: str, lacks_accent: Callable[[str], bool]) -> Style:
    """Lower case is only told from the whole text, as a sentence after a semicolon has no capital either."""
    return Style(Case.LOWER if text.islower() else Case.MIXED, _accent_cost(text, lacks_accent))


def sentence_style(sentence: str, of_text: Style, lacks_accent: Callable[[str], bool]) -> Style:
    """A heading in capitals often goes without accents, whatever the rest does."""
    if not sentence.isupper():
        return of_text
    return Style(
        Case.UPPER, _accent_cost(sentence, lacks_accent) if of_text.accent_cost is None else of_text.accent_cost
    )


def _accent_cost(text: str, lacks_accent: Callable[[str], bool]) -> float | None:
    if _ACCENTED.search(text):
        return None
    words = [match[0] for match, _ in zip(_WORD.finditer(text), range(_LOOKED_AT), strict=False)]
    # Accents on capitals are optional, so their absence proves nothing.
    if any(lacks_accent(word.lower()) for word in words if not word.istitle()):
        return 0.0
    return float(max(0, round(_UNACCENTED - _EVIDENCE * len(words))))
