"""A second-order hidden Markov model over a lattice.

Each lattice state is split by HMM history, so that an arc's weight is exact: transitions, emissions
and the scaled input weight. The forward pass stores only states; the backward pass writes the arcs
inside the beam.
"""

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from .graph cimport MAX_ARCS, Arc, Graph, add_arc, beam_floor, sort_by_source, too_large
from .level cimport LEX, MORPHO, Level, level_over, require_rank
from .lexicon cimport Lexicon
from .options cimport Option, Options, Run
from .strings cimport NONE, fill_none
from .transitions cimport BOUNDARY, Transitions

cdef enum:
    MAX_KEPT = 100_000  # nodes and options in a workspace that is kept for the next call

cdef struct Node:  # a lattice state with one history
    double forward
    double backward
    int row
    int number  # in the output


def tag(
    Level units not None,
    Lexicon lexicon not None,
    Transitions hmm not None,
    double scale,
    vector[double] beams,
    bint caseless,
):
    """The morpho-syntactic level: every arc on a path within its sentence's beam of the best."""
    require_rank(units, LEX)
    hmm.table.require(lexicon.states == hmm.states, "states")
    if beams.size() != units.sentences.size():
        raise ValueError("one beam is needed for each sentence")
    cdef _Tagger tagger = hmm.workspaces.pop() if hmm.workspaces else _Tagger()
    cdef int sentence
    cdef Level cats = level_over(units, MORPHO, units.strings)
    cdef size_t expected = min(3 * units.segments.size() // 2, <size_t>4096)
    cats.reserve(expected, expected, 0)
    tagger.units, tagger.cats, tagger.hmm, tagger.scale = units, cats, hmm, scale
    tagger.options.open(units, lexicon, cats, caseless)
    with nogil:
        if tagger.node_of_row.empty():
            fill_none(tagger.node_of_row, hmm.rows)
        for sentence in range(<int>units.sentences.size()):
            tagger.beam = beams[sentence]
            tagger.add_sentence(sentence)
    tagger.options.close()
    tagger.units = tagger.cats = tagger.hmm = None
    if tagger.nodes.size() + tagger.options.rows.size() < MAX_KEPT:
        hmm.workspaces.append(tagger)
    return cats.seal()


@cython.final
cdef class _Tagger:
    cdef Level units, cats
    cdef Options options
    cdef Transitions hmm
    cdef double scale, beam
    cdef Graph graph
    cdef vector[int] node_of_row, node_start
    cdef vector[Node] nodes
    cdef vector[Arc] arcs, reversed_arcs

    def __cinit__(self):
        self.options = Options()

    cdef int add_sentence(self, int sentence) except -1 nogil:
        self.graph = self.units.graph(sentence)
        if self.graph.states == 0:
            return self.cats.add_sentence(self.arcs, 0)
        self.options.list_arcs(sentence, self.graph)
        self.backward(self.forward())
        return self.cats.add_sentence(self.arcs, self.write_arcs())

    cdef inline double cross(self, const Option* option, int target, int* row) noexcept nogil:
        """The transitions of one option after the history `row`, which it updates."""
        cdef bint is_last = target == self.graph.states - 1
        cdef double weight = 0
        cdef int at
        if option.last_state == option.first_state + 1 and not is_last:
            return self.hmm.advance(row, option.state)
        for at in range(option.first_state, option.last_state):
            weight += self.hmm.advance(row, self.options.hmm_states[at])
        if is_last:
            weight += self.hmm.advance(row, BOUNDARY)
            row[0] = self.hmm.start
        return weight

    cdef int forward(self) except -1 nogil:
        cdef int state, at, node, index, row, count = 1, source, first, last
        cdef Run run
        cdef int* node_of_row = self.node_of_row.data()
        cdef double score, constant
        cdef const Option* option
        cdef Node* nodes
        self.room(1)[0] = Node(0, -INFINITY, self.hmm.start, NONE)
        self.node_start.resize(self.graph.states + 1)
        self.node_start[0], self.node_start[1] = 0, 1
        for state in range(1, self.graph.states):
            at = self.options.last_into[state]
            while at != NONE:
                source, run = self.graph.arcs[at].source, self.options.arc_options[at]
                first, last = self.node_start[source], self.node_start[source + 1]
                nodes = self.room(count + <size_t>(last - first) * (run.end - run.start))
                for index in range(run.start, run.end):
                    option = &self.options.rows[index]
                    constant = self.scale * self.graph.arcs[at].weight + option.emission
                    for node in range(first, last):
                        row = nodes[node].row
                        score = nodes[node].forward + (constant + self.cross(option, state, &row))
                        if node_of_row[row] == NONE:
                            node_of_row[row] = count
                            nodes[count] = Node(score, -INFINITY, row, NONE)
                            count += 1
                        elif score > nodes[node_of_row[row]].forward:
                            nodes[node_of_row[row]].forward = score
                at = self.options.previous_into[at]
            self.node_start[state + 1] = count
            self.release_rows(state)
        return count

    cdef inline Node* room(self, size_t count) except NULL nogil:
        if count > self.nodes.size():
            if count > MAX_ARCS:
                too_large()
            self.nodes.resize(count + count // 2)
        return self.nodes.data()

    cdef inline void release_rows(self, int state) noexcept nogil:
        cdef int node
        for node in range(self.node_start[state], self.node_start[state + 1]):
            self.node_of_row[self.nodes[node].row] = NONE

    cdef int backward(self, int count) except -1 nogil:
        """Fill `reversed_arcs`; until `write_arcs`, their segment is an option and their note a lexical unit."""
        cdef Node* nodes = self.nodes.data()
        cdef double floor = beam_floor(nodes[count - 1].forward, self.beam), weight, constant, onward
        cdef int state, at, node, index, row, target, source
        cdef Run run
        cdef const Option* option
        nodes[count - 1].backward = 0
        self.reversed_arcs.clear()
        for state in range(self.graph.states - 1, 0, -1):
            onward = -INFINITY
            for node in range(self.node_start[state], self.node_start[state + 1]):
                if nodes[node].backward > -INFINITY:
                    self.node_of_row[nodes[node].row] = node
                    onward = max(onward, nodes[node].backward)
            at = self.options.last_into[state] if onward > -INFINITY else NONE
            while at != NONE:
                source, run = self.graph.arcs[at].source, self.options.arc_options[at]
                for index in range(run.start, run.end):
                    option = &self.options.rows[index]
                    constant = self.scale * self.graph.arcs[at].weight + option.emission
                    for node in range(self.node_start[source], self.node_start[source + 1]):
                        if nodes[node].forward + constant + onward < floor:  # transitions only lower a score
                            continue
                        row = nodes[node].row
                        weight = constant + self.cross(option, state, &row)
                        target = self.node_of_row[row]
                        if target != NONE and nodes[node].forward + weight + nodes[target].backward >= floor:
                            nodes[node].backward = max(nodes[node].backward, weight + nodes[target].backward)
                            add_arc(self.reversed_arcs, node, target, index, weight)
                            self.reversed_arcs.back().note = self.graph.arcs[at].segment
                at = self.options.previous_into[at]
            self.release_rows(state)
        return 0

    cdef int write_arcs(self) except -1 nogil:
        """Returns the number of states. An arc at the very edge of the beam may have lost its way in: it goes."""
        cdef int at, states = 1
        cdef Arc arc
        cdef Node* nodes = self.nodes.data()
        nodes[0].number = 0
        for at in range(<int>self.reversed_arcs.size() - 1, -1, -1):
            arc = self.reversed_arcs[at]
            if nodes[arc.source].number == NONE:
                continue
            if nodes[arc.target].number == NONE:
                nodes[arc.target].number = states
                states += 1
            arc.segment = self.options.cat(arc.note, arc.segment)
            add_arc(self.arcs, nodes[arc.source].number, nodes[arc.target].number, arc.segment, arc.weight)
        sort_by_source(self.arcs, states)
        return states
