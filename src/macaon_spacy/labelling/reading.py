"""From a tagged lattice to the sentences that a CRF reads."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from macaon_spacy._kernels.hypotheses import Hypotheses
from macaon_spacy._kernels.level import Level
from macaon_spacy.labelling.views import Sentences
from macaon_spacy.labelling.words import code
from macaon_spacy.lattice.additions import PATTERN
from macaon_spacy.lattice.tables import Rank
from macaon_spacy.lattice.validation import Rows


def sentences_of(hypotheses: Hypotheses, tags: list[str], with_patterns: bool = False) -> Sentences:
    words, bounds = hypotheses.words, [0, *hypotheses.sequences["end"].tolist()]
    codes = np.array([*map(code, tags), code("?")], "i4")
    patterns = list(spans_over(words, hypotheses.cats.chain()[0], PATTERN)) if with_patterns else []
    return Sentences(hypotheses.forms(), bounds, codes[words["tag"]], [each[:3] for each in patterns])


def spans_over(words: Rows, atoms: Level, attribute: str) -> Iterator[tuple[int, int, str, int]]:
    """(start, end, value of the attribute, segment) wherever the words run through the tokens of a marked segment."""
    table, path = Rank(atoms), words["atom"].tolist()
    opened = defaultdict(list)
    for index, attributes in table.marked():
        if (value := attributes.get(attribute)) is not None:
            children = table.children(index) or [index]
            opened[children[0]].append((children, value, index))
    parts, opens = words["part"].tolist(), np.zeros(len(table.segments), bool)
    opens[list(opened)] = True
    for start in np.flatnonzero(opens[words["atom"]] & (words["part"] < 2)).tolist():
        for children, value, index in opened[path[start]]:
            end = start
            for child in children:
                if end >= len(path) or path[end] != child:
                    break
                end += 1 + (parts[end] == 1)
            else:
                yield start, min(end, len(path)), value, index
