"""The kinds of gold corpus, told from their content."""

import re
from collections.abc import Callable
from typing import NamedTuple

from macaon_spacy.errors import MacaonError
from macaon_spacy.scoring.compounds import score_compounds
from macaon_spacy.scoring.counts import Scores
from macaon_spacy.scoring.entities import score_entities
from macaon_spacy.scoring.tagging import score_treebank
from macaon_spacy.scoring.trees import score_trees
from macaon_spacy.scoring.trial import Trial


class Kind(NamedTuple):
    subject: str
    # How its first line starts, after any comments.
    opening: str
    # The one that is scored by default.
    profile: str
    score: Callable[[str, Trial, Scores], None]


_TEN_COLUMNS = r"\d+(-\d+)?(\t[^\t]+){9}"
KINDS = (
    Kind("entities", r"\s*\{", "accurate", score_entities),
    Kind("trees", r"\s*\(", "syntax", score_trees),
    Kind("compounds", _TEN_COLUMNS + r"\t[*_\d]", "accurate", score_compounds),
    Kind("tags", _TEN_COLUMNS, "text", score_treebank),
)


def kind_of(content: str) -> Kind:
    lines = (found[0] for found in re.finditer(r"[^\r\n]+", content))
    first = next((line for line in lines if line.strip() and not line.startswith("#")), "")
    for kind in KINDS:
        if re.match(kind.opening, first):
            return kind
    raise MacaonError(
        "it is no gold corpus; give CoNLL-U, .cupt, bracketed trees or entities in JSON Lines, "
        "or score lattices with --reference"
    )
