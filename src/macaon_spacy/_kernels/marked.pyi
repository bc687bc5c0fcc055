from macaon_spacy._kernels.level import Level
from macaon_spacy.lattice.validation import Rows

def marked_along(atoms: Level, path: Rows, parts: Rows) -> list[tuple[int, int, str, int]]: ...
