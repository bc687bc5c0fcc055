"""Where segments and states lie along a sentence. All the levels share this axis, which is what lines them up.

A place is an offset in the text or a time. A lattice that has neither is placed by the order of its states.
"""

from collections.abc import Mapping
from itertools import pairwise
from math import inf, nextafter

import numpy as np

from macaon_spacy._kernels.graph import Automaton
from macaon_spacy.lattice.tables import Tables
from macaon_spacy.lattice.validation import NONE, Rows

# A segment, as (rank, index).
Key = tuple[int, int]
# Parts the words of a contraction, which have one span. It is far less than a character or a frame.
_STEP = 1e-6


def _just_after(place: float) -> float:
    return max(place + _STEP, nextafter(place, inf))


class Places:
    def __init__(self, tables: Tables, sentence: int, automata: Mapping[int, Automaton]) -> None:
        self._tables, self._automata = tables, automata
        self._first: dict[int, int] = {}
        self._spans: dict[int, Rows] = {}  # a start and an end for each segment, NaN where unknown
        self._by_order: dict[int, Rows] = {}
        for rank in sorted(automata):
            indices = tables.ranks[rank].segments_of(sentence)
            rows = tables.ranks[rank].segments[indices.start : indices.stop]
            self._first[rank], self._spans[rank] = indices.start, np.stack([rows["start"], rows["end"]], axis=1)
            if rank == min(automata) and not np.isfinite(self._spans[rank]).all():
                self._place_by_order(rank)
            else:
                self._inherit_spans(rank)

    def of_states(self, rank: int) -> Rows:
        """They never go back along an arc, and go forward along one that has a segment."""
        if rank in self._by_order:
            return self._by_order[rank]
        arcs, places = self._automata[rank].arcs, self._anchors(rank).tolist()
        for source, target, segment in zip(*(arcs[n].tolist() for n in ("source", "target", "segment")), strict=True):
            if places[target] <= places[source]:
                places[target] = places[source] if segment == NONE else _just_after(places[source])
        return np.array(places)

    def cuts(self, left: float, right: float, parts: list[Key]) -> list[float]:
        """Shares out an interval among segments that follow each other: where they start, else evenly."""
        cuts = [left]
        for part in parts[1:]:
            start = self._span(part)[0]
            cuts.append(start if start > cuts[-1] else _just_after(cuts[-1]))
        cuts.append(right)
        if all(one < other for one, other in pairwise(cuts)):
            return cuts
        return [left + (right - left) * at / len(parts) for at in range(len(parts))] + [right]

    def _span(self, key: Key) -> tuple[float, float]:
        rank, index = key
        start, end = self._spans[rank][index - self._first[rank]].tolist() if rank in self._spans else (np.nan, np.nan)
        return start, end

    def _place_by_order(self, rank: int) -> None:
        automaton = self._automata[rank]
        arcs, depths = automaton.arcs, [0] * automaton.states
        for source, target in zip(arcs["source"].tolist(), arcs["target"].tolist(), strict=True):
            depths[target] = max(depths[target], depths[source] + 1)
        # The fraction keeps apart the states of one depth: nothing says that they are at the same point of the input.
        places = self._by_order[rank] = np.array(depths) + np.arange(automaton.states) / automaton.states
        arcs, spans = arcs[arcs["segment"] != NONE], self._spans[rank]
        spans[:] = np.nan
        np.fmin.at(spans[:, 0], arcs["segment"] - self._first[rank], places[arcs["source"]])
        np.fmin.at(spans[:, 1], arcs["segment"] - self._first[rank], places[arcs["target"]])

    def _inherit_spans(self, rank: int) -> None:
        """A segment that has no span on this axis takes that of what it dominates."""
        spans = self._spans[rank]
        if self._by_order:
            spans[:] = np.nan
        for at in np.flatnonzero(~np.isfinite(spans).all(axis=1)).tolist():
            parts = [(e.rank, e.segment) for e in self._tables.ranks[rank].best_sequence(self._first[rank] + at)]
            spans[at] = (self._span(parts[0])[0], self._span(parts[-1])[1]) if parts else np.nan

    def _anchors(self, rank: int) -> Rows:
        """Where the segments that leave each state start, else where those that reach it end."""
        automaton = self._automata[rank]
        arcs = automaton.arcs[automaton.arcs["segment"] != NONE]
        spans = self._spans[rank][arcs["segment"] - self._first[rank]]
        starts, ends = np.full((2, automaton.states), np.nan)
        np.fmin.at(starts, arcs["source"], spans[:, 0])
        np.fmax.at(ends, arcs["target"], spans[:, 1])
        anchors = np.where(np.isnan(starts), ends, starts + _STEP * (ends > starts))
        known = anchors[~np.isnan(anchors)]
        anchors[0] = np.nan  # the start comes before everything, as does a state of which nothing is known
        return np.where(np.isnan(anchors), known.min() if len(known) else 0.0, anchors)
