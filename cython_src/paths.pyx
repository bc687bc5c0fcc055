"""Sums over all the paths of a sentence: their number, and forward-backward."""

from libc.math cimport INFINITY, exp, log1p
from libcpp.vector cimport vector

from .arrays cimport copied
from .graph cimport Arc, Automaton, Graph


cdef inline double log_add(double one, double other) noexcept nogil:
    if one < other:
        one, other = other, one
    return one if other == -INFINITY else one + log1p(exp(other - one))


def count_paths(Automaton automaton not None):
    """Exact, in Python integers: a speech lattice soon has more than 2**64 paths."""
    cdef Graph graph = automaton.graph()
    cdef list counts = [1] + [0] * (graph.states - 1)
    cdef int at
    for at in range(graph.size):
        counts[graph.arcs[at].target] += counts[graph.arcs[at].source]
        if at and graph.arcs[at - 1].source != graph.arcs[at].source:
            counts[graph.arcs[at - 1].source] = 0  # or a long sentence would hold thousands of huge numbers
    return counts[graph.states - 1]


def arc_posteriors(Automaton automaton not None):
    """The probability that a path, drawn in proportion to exp(weight), takes each arc."""
    cdef Graph graph = automaton.graph()
    cdef vector[double] forward, backward, result
    cdef int at
    cdef Arc arc
    with nogil:
        forward.assign(graph.states, -INFINITY)
        backward.assign(graph.states, -INFINITY)
        result.resize(graph.size)
        forward[0] = backward[graph.states - 1] = 0
        for at in range(graph.size):
            arc = graph.arcs[at]
            forward[arc.target] = log_add(forward[arc.target], forward[arc.source] + arc.weight)
        for at in range(graph.size - 1, -1, -1):
            arc = graph.arcs[at]
            backward[arc.source] = log_add(backward[arc.source], arc.weight + backward[arc.target])
            result[at] = exp(forward[arc.source] + arc.weight + backward[arc.target] - forward[graph.states - 1])
    return copied(result.data(), result.size() * sizeof(double), "f8")
