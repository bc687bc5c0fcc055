"""Unfolds the and/or graph under a segment into an automaton, for the n-best search to walk."""

from collections.abc import Generator

import numpy as np

from macaon_spacy._kernels.nbest import best_paths
from macaon_spacy.errors import MacaonError
from macaon_spacy.lattice.building import ArcRow, automaton_from
from macaon_spacy.lattice.tables import Tables
from macaon_spacy.lattice.validation import LEX, NONE

_MAX_ARCS = 2_000_000
# A segment, as (rank, index), and the state from which it is read.
_Task = tuple[int, int, int]


def best_expansions(tables: Tables, rank: int, index: int, count: int) -> list[tuple[float, list[tuple[int, int]]]]:
    """The weight and the words, as (rank, index), of the best sequences that differ in their forms."""
    unfolding = _Unfolding(tables, LEX if rank > LEX else NONE)
    final = unfolding.run((rank, index, 0))
    automaton = automaton_from(unfolding.arcs, unfolding.states, 0, final)
    arcs, forms = automaton.arcs, dict[str, int]()
    labels = [forms.setdefault(tables.form(*word), len(forms)) for word in unfolding.words]
    return [
        (float(arcs["weight"][path].sum()), [unfolding.words[at] for at in arcs["segment"][path] if at != NONE])
        for path in best_paths(automaton, np.array([*labels, NONE])[arcs["segment"]], min(count, 2**62))
    ]


class _Unfolding:
    """A segment that is read twice from one state is unfolded once, so packed alternatives stay packed."""

    def __init__(self, tables: Tables, word_rank: int) -> None:
        self._tables, self._word_rank = tables, word_rank
        self.arcs: list[ArcRow] = []
        self.words: list[tuple[int, int]] = []
        self.states = 1

    def run(self, root: _Task) -> int:
        """Returns the state after the segment. Generators stand in for recursion, which nesting could exhaust."""
        ends: dict[_Task, int] = {}
        stack = [(root, self._unfold(root, ends))]
        while stack:
            task, steps = stack[-1]
            try:
                needed = next(steps)
            except StopIteration as done:
                ends[task] = done.value
                stack.pop()
            else:
                if needed not in ends:
                    stack.append((needed, self._unfold(needed, ends)))
        return ends[root]

    def _unfold(self, task: _Task, ends: dict[_Task, int]) -> Generator[_Task, None, int]:
        rank, index, start = task
        if len(self.arcs) > _MAX_ARCS:
            raise MacaonError("this segment has too many expansions to search; prune the level below it first")
        end, self.states = self.states, self.states + 1
        table = self._tables.ranks[rank]
        sequences = [] if rank <= self._word_rank else table.sequences(table.segment(index))
        if not sequences:
            self.arcs.append((0.0, start, end, len(self.words), NONE))
            self.words.append((rank, index))
        for sequence in sequences:
            state = start
            for at, element in enumerate(sequence):
                if element.part < 2 or at == 0:
                    yield element.rank, element.segment, state
                    state = ends[element.rank, element.segment, state]
            self.arcs.append((sum(element.weight for element in sequence), state, end, NONE, NONE))
        return end
