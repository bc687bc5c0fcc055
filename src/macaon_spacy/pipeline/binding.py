"""Ties a lattice to its Doc, and remembers which of the Doc's annotations are ours."""

import warnings
import zlib
from typing import NamedTuple

import numpy as np
from spacy.attrs import IDX, ORTH, SPACY
from spacy.tokens import Doc

from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.lattice.lattice import Lattice
from macaon_spacy.lattice.validation import Rows

LATTICE_KEY = ("._.", "lattice", None, None)
STATE_KEY = "macaon_spacy"
_STATE_VERSION = 1


def fingerprint(doc: Doc) -> int:
    """Stands for the tokens and the text, which `doc.text` would take long to join."""
    return zlib.crc32(doc.to_array([ORTH, SPACY]))  # type: ignore[arg-type]


def token_indices(doc: Doc, offsets: Rows) -> Rows:
    """The token of `doc` that holds each character offset."""
    return np.searchsorted(doc.to_array([IDX]).ravel().view("i8"), offsets, "right") - 1


class Binding(NamedTuple):
    data: LatticeData
    # Whether we made the tokens, and so may change them.
    own_tokens: bool
    # The attributes (POS, SENT_START...) and span groups that we wrote, and so may rewrite.
    written: frozenset[str] = frozenset()

    @classmethod
    def of(cls, doc: Doc) -> "Binding":
        """If the tokens are not those that the lattice knew, it starts again from the text."""
        lattice, state = doc.user_data.get(LATTICE_KEY), doc.user_data.get(STATE_KEY)
        written = frozenset(state["written"] if state else ())
        if isinstance(lattice, Lattice):
            if state and state["tokens"] == fingerprint(doc):
                return cls(lattice._data, state["own_tokens"], written)
            if lattice._data.text is None:
                warnings.warn(
                    "this Doc's tokens were changed after it was read, so its other hypotheses are dropped; "
                    "retokenize after the maca_ components to keep them",
                    stacklevel=2,
                )
            return cls(LatticeData.of_text(doc.text, lattice.name), False, written)
        return cls(LatticeData.of_text(doc.text), False, written)

    def attach(self, doc: Doc, tokens: int | None = None) -> None:
        doc.user_data[LATTICE_KEY] = Lattice(self.data)
        doc.user_data[STATE_KEY] = {
            "version": _STATE_VERSION,
            "tokens": fingerprint(doc) if tokens is None else tokens,
            "own_tokens": self.own_tokens,
            "written": sorted(self.written),
        }
