"""A second-order hidden Markov model over a lattice.

Each lattice state is split by HMM history, so that an arc's weight is exact: transitions, emissions
and the scaled input weight. The forward pass stores only states; the backward pass writes the arcs
inside the beam.
"""

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from .arrays cimport address
from .graph cimport MAX_ARCS, Arc, Graph, add_arc, beam_floor, sort_by_source, too_large
from .level cimport LEX, MORPHO, WHOLE, Level, Reading, level_over, require_rank
from .lexicon cimport Lexicon
from .options cimport Option, Options, Run
from .strings cimport NONE, fill_none, has_alphanumeric

cdef enum:
    BOUNDARY = 0  # the HMM state before and after a sentence
    MAX_KEPT = 100_000  # nodes and options in a workspace that is kept for the next call


@cython.final
cdef class Transitions:
    """log P(state | history). Histories that were too rare to tell apart share a row."""

    cdef object table
    cdef list workspaces  # not in use; a call takes one, so threads never share it
    cdef readonly int states, rows, start
    cdef const short* score  # row by state, in 64ths
    cdef const int* row_after  # state by state
    cdef const int* last_state  # by row

    def __cinit__(self, table):
        self.table, self.workspaces = table, []
        self.states, self.rows = table.number("states"), table.length("last_state")
        table.require(self.states > 0, "states")
        self.last_state = <const int*>address(table.indices("last_state", self.states))
        self.score = <const short*>address(table.values("score", "i2", <size_t>self.rows * self.states))
        self.row_after = <const int*>address(table.indices("row_after", self.rows, <size_t>self.states * self.states))
        self.start = self.row_after[BOUNDARY]
        table.require(table.values("score", "i2").max() <= 0, "score")

    def step(self, int row, int state):
        """The score of going on to `state`, and the next row."""
        if not (0 <= row < self.rows and 0 <= state < self.states):
            raise IndexError((row, state))
        return self.advance(&row, state), row

    cdef inline double advance(self, int* row, int state) noexcept nogil:
        cdef double score = self.score[<size_t>row[0] * self.states + state] / 64.0
        row[0] = self.row_after[<size_t>self.last_state[row[0]] * self.states + state]
        return score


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
    cats.lexicon_checksum = lexicon.table.checksum
    tagger.units, tagger.cats, tagger.hmm, tagger.scale = units, cats, hmm, scale
    tagger.cat_type = cats.strings.add("cat")
    tagger.options.open(units, lexicon, cats.strings, caseless)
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
    cdef int cat_type, first_unit
    cdef Graph graph
    cdef vector[int] node_of_row, node_start, last_into, previous_into
    cdef vector[char] initial
    cdef vector[Run] unit_options, arc_options
    cdef vector[Node] nodes
    cdef vector[Arc] arcs, reversed_arcs

    def __cinit__(self):
        self.options = Options()

    cdef int add_sentence(self, int sentence) except -1 nogil:
        self.graph = self.units.graph(sentence)
        if self.graph.states == 0:
            return self.cats.add_sentence(self.arcs, 0)
        self.list_options(sentence)
        self.backward(self.forward())
        return self.cats.add_sentence(self.arcs, self.write_arcs())

    cdef int list_options(self, int sentence) except -1 nogil:
        """The options of each arc, and the arcs into each state. A state is initial if no word need precede it."""
        cdef int at, slot
        cdef Arc arc
        self.first_unit = self.units.sentences[sentence].segment_start
        self.unit_options.assign(2 * (self.units.sentences[sentence].segment_end - self.first_unit), Run(NONE, NONE))
        self.arc_options.assign(self.graph.size, Run(0, 1))
        self.options.start_sentence()
        self.initial.assign(self.graph.states, False)
        self.initial[0] = True
        self.last_into.assign(self.graph.states, <int>NONE)
        self.previous_into.resize(self.graph.size)
        for at in range(self.graph.size):
            arc = self.graph.arcs[at]
            self.previous_into[at], self.last_into[arc.target] = self.last_into[arc.target], at
            if self.initial[arc.source] and not self.initial[arc.target]:
                self.initial[arc.target] = arc.segment == NONE or not has_alphanumeric(
                    self.units.strings.get(self.units.segments[arc.segment].form)
                )
            if arc.segment != NONE:
                slot = 2 * (arc.segment - self.first_unit) + self.initial[arc.source]
                if self.unit_options[slot].start == NONE:
                    self.unit_options[slot].start = self.options.rows.size()
                    self.options.add(arc.segment, self.initial[arc.source])
                    self.unit_options[slot].end = self.options.rows.size()
                self.arc_options[at] = self.unit_options[slot]
        return 0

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
            at = self.last_into[state]
            while at != NONE:
                source, run = self.graph.arcs[at].source, self.arc_options[at]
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
                at = self.previous_into[at]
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
        cdef const Option* option
        nodes[count - 1].backward = 0
        self.reversed_arcs.clear()
        for state in range(self.graph.states - 1, 0, -1):
            onward = -INFINITY
            for node in range(self.node_start[state], self.node_start[state + 1]):
                if nodes[node].backward > -INFINITY:
                    self.node_of_row[nodes[node].row] = node
                    onward = max(onward, nodes[node].backward)
            at = self.last_into[state] if onward > -INFINITY else NONE
            while at != NONE:
                source = self.graph.arcs[at].source
                for index in range(self.arc_options[at].start, self.arc_options[at].end):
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
                at = self.previous_into[at]
            self.release_rows(state)
        return 0

    cdef int write_arcs(self) except -1 nogil:
        """Returns the number of states. An arc at the very edge of the beam may have lost its way in: it goes."""
        cdef int at, states = 1
        cdef Arc arc
        cdef Option* option
        cdef Node* nodes = self.nodes.data()
        nodes[0].number = 0
        for at in range(<int>self.reversed_arcs.size() - 1, -1, -1):
            arc = self.reversed_arcs[at]
            if nodes[arc.source].number == NONE:
                continue
            if nodes[arc.target].number == NONE:
                nodes[arc.target].number = states
                states += 1
            option = &self.options.rows[arc.segment]
            if arc.note != NONE and option.segment == NONE:
                option.segment = self.add_cat(arc.note, option[0])
            add_arc(self.arcs, nodes[arc.source].number, nodes[arc.target].number, option.segment, arc.weight)
        sort_by_source(self.arcs, states)
        return states

    cdef int add_cat(self, int unit, Option option) except -1 nogil:
        cdef int at, cat = self.cats.add_segment(
            self.cat_type,
            option.tag,
            self.units.segments[unit].form,
            self.units.segments[unit].start,
            self.units.segments[unit].end,
        )
        cdef Reading reading
        self.cats.analyses.push_back(option.analysis)
        self.cats.add_sequence()
        self.cats.add_element(LEX, unit, option.emission)
        for at in range(self.units.segments[unit].reading_start, self.units.segments[unit].reading_end):
            reading = self.units.readings[at]
            if reading.word != WHOLE:
                self.cats.add_reading(reading)
        return cat
