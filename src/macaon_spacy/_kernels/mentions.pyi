from collections.abc import Callable, Sequence

from macaon_spacy._kernels.graph import Automaton
from macaon_spacy._kernels.hypotheses import Hypotheses
from macaon_spacy.lattice.additions import Addition
from macaon_spacy.lattice.validation import Rows

def agree(scores: Rows, capitals: Rows, words: Rows, kinds: Sequence[int], strength: float) -> None: ...
def entities(
    words: Hypotheses,
    automaton: Automaton,
    pieces: Rows,
    names: list[str | None],
    least: float,
    extra_of: Callable[[str, int], str | None],
) -> list[Addition]: ...
