from macaon_spacy._kernels.forest import Forest
from macaon_spacy.lattice.validation import Rows

def best_trees(forest: Forest, count: int, bonuses: Rows) -> list[tuple[float, list[int]]]: ...
