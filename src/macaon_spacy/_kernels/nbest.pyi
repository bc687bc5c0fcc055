from macaon_spacy._kernels.graph import Automaton
from macaon_spacy.lattice.validation import Rows

def best_paths(automaton: Automaton, labels: Rows, wanted: int) -> list[list[int]]: ...
