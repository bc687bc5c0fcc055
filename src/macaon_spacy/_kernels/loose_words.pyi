from collections.abc import Iterable

from macaon_spacy._kernels.level import Level
from macaon_spacy.lattice.validation import Rows

def with_loose_words(cats: Level, compounds: Iterable[int]) -> tuple[Level, Rows, dict[int, int]]: ...
