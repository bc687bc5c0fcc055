"""A second-order hidden Markov model over a lattice.

Each lattice state is split by HMM history, so that an arc's weight is exact: transitions, emissions
and the scaled input weight. The forward pass stores only states; the backward pass writes the arcs
inside the beam. A compound is scored as the sequence of its words, plus the log odds that they form
a unit, so it gains nothing by being one arc.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcmp
from libcpp.string cimport string
from libcpp.vector cimport vector

from .arrays cimport address
from .graph cimport MAX_ARCS, Arc, Graph, add_arc, beam_floor, too_large
from .level cimport LEX, MORPHO, WHOLE, Level, Reading, level_over, require_rank
from .lexicon cimport CASINGS, IMPOSSIBLE, Entry, Lexicon, count_inner_words
from .strings cimport NONE, Text, has_alphanumeric

cdef enum:
    BOUNDARY = 0  # the HMM state before and after a sentence
    UNLISTED = -9  # log P(tag | word) for a tag that is imposed on a word
    CONTRADICTED = -50  # a compound against a tag that was given for one of its words


@cython.final
cdef class Transitions:
    """log P(state | history). Histories that were too rare to tell apart share a row."""

    cdef object table
    cdef readonly int states, rows, start
    cdef const float* score  # row by state
    cdef const int* row_after  # state by state
    cdef const int* last_state  # by row

    def __cinit__(self, table):
        self.table = table
        self.states, self.rows = table.number("states"), table.length("last_state")
        table.require(self.states > 0, "states")
        self.last_state = <const int*>address(table.indices("last_state", self.states))
        self.score = <const float*>address(table.values("score", "f4", <size_t>self.rows * self.states))
        self.row_after = <const int*>address(table.indices("row_after", self.rows, <size_t>self.states * self.states))
        self.start = self.row_after[BOUNDARY]

    def step(self, int row, int state):
        """The score of going on to `state`, and the next row."""
        if not (0 <= row < self.rows and 0 <= state < self.states):
            raise IndexError((row, state))
        return self.advance(&row, state), row

    cdef inline double advance(self, int* row, int state) noexcept nogil:
        cdef double score = self.score[<size_t>row[0] * self.states + state]
        row[0] = self.row_after[<size_t>self.last_state[row[0]] * self.states + state]
        return score


cdef struct Option:  # one tag for one lexical unit
    double emission
    int tag  # in the new level
    int first_state  # its HMM states, one for each word
    int last_state
    int segment  # once made

cdef struct Run:
    int start
    int end

cdef struct Node:  # a lattice state with one history
    double forward
    double backward
    int row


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
    cdef _Tagger tagger = _Tagger()
    cdef int sentence
    tagger.units, tagger.lexicon, tagger.hmm = units, lexicon, hmm
    tagger.scale, tagger.caseless = scale, caseless
    tagger.cats = level_over(units, MORPHO)
    tagger.cat_type = tagger.cats.strings.add("cat")
    with nogil:
        tagger.node_of_row.assign(hmm.rows, <int>NONE)
        tagger.tag_names.assign(lexicon.tags.size, <int>NONE)
        for sentence in range(<int>units.sentences.size()):
            tagger.beam = beams[sentence]
            tagger.add_sentence(sentence)
    return tagger.cats.seal()


@cython.final
cdef class _Tagger:
    cdef Level units, cats
    cdef Lexicon lexicon
    cdef Transitions hmm
    cdef double scale, beam
    cdef bint caseless
    cdef int cat_type, first_unit
    cdef Graph graph
    cdef vector[int] tag_names, hmm_states, node_of_row, node_start, last_into, previous_into
    cdef vector[char] initial
    cdef vector[Option] options
    cdef vector[Run] unit_options, arc_options
    cdef vector[Node] nodes
    cdef vector[Arc] arcs, reversed_arcs
    cdef string key

    cdef int add_sentence(self, int sentence) except -1 nogil:
        self.graph = self.units.graph(sentence)
        if self.graph.states == 0:
            return self.cats.add_sentence(self.arcs, 0, 0, 0)
        self.list_options(sentence)
        self.forward()
        self.backward()
        self.write_arcs()
        return self.cats.add_sentence(self.arcs, self.nodes.size(), 0, self.nodes.size() - 1)

    cdef int list_options(self, int sentence) except -1 nogil:
        """The options of each arc, and the arcs into each state. A state is initial if no word need precede it."""
        cdef int at, slot
        cdef Arc arc
        self.first_unit = self.units.sentences[sentence].segment_start
        self.unit_options.assign(2 * (self.units.sentences[sentence].segment_end - self.first_unit), Run(NONE, NONE))
        self.arc_options.assign(self.graph.size, Run(0, 1))
        self.options.assign(1, Option(0, NONE, 0, 0, NONE))  # that of empty arcs
        self.hmm_states.clear()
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
                    self.unit_options[slot].start = self.options.size()
                    self.add_options(arc.segment, self.initial[arc.source])
                    self.unit_options[slot].end = self.options.size()
                self.arc_options[at] = self.unit_options[slot]
        return 0

    cdef int add_options(self, int unit, bint initial) except -1 nogil:
        cdef int words = count_inner_words(self.units, unit), first = self.options.size(), at
        if words:
            return self.add_compound_options(unit, words, initial)
        cdef Entry entry
        cdef Reading reading
        cdef Text tag
        self.lexicon.word(&entry, self.units, unit, WHOLE, initial, self.caseless, self.key)
        for at in range(self.units.segments[unit].reading_start, self.units.segments[unit].reading_end):
            reading = self.units.readings[at]
            if reading.word == WHOLE and self.is_allowed(entry, self.units.strings.get(reading.tag)):
                self.add_listed_option(first, entry, self.units.strings.get(reading.tag), reading.weight)
        if <int>self.options.size() > first:
            return 0
        for at in range(entry.start, entry.end):
            tag = self.lexicon.tags.get(self.lexicon.tag[at])
            if self.lexicon.score[at * CASINGS + entry.casing] > IMPOSSIBLE and self.is_allowed(entry, tag):
                if self.tag_names[self.lexicon.tag[at]] == NONE:
                    self.tag_names[self.lexicon.tag[at]] = self.cats.strings.intern(tag)
                self.add_option(
                    first,
                    self.tag_names[self.lexicon.tag[at]],
                    self.emit(entry, self.lexicon.state[at], self.lexicon.score[at * CASINGS + entry.casing]),
                    1,
                )
        if <int>self.options.size() == first:
            tag = self.given_tag(entry)
            self.add_listed_option(first, entry, tag if tag.size else self.lexicon.tags.get(0), UNLISTED)
        return 0

    cdef int add_compound_options(self, int unit, int words, bint initial) except -1 nogil:
        cdef int first = self.options.size(), inner = self.units.segments[unit].reading_end - words, word, at
        cdef double emission = 0, score
        cdef Entry entry
        cdef Text tag
        for word in range(words):
            self.lexicon.word(&entry, self.units, unit, word, initial and word == 0, self.caseless, self.key)
            tag = self.units.strings.get(self.units.readings[inner + word].tag)
            at = self.lexicon.analysis(entry, self.lexicon.tags.find(tag))
            score = self.lexicon.score[at * CASINGS + entry.casing] if at != NONE else IMPOSSIBLE
            emission += self.emit(entry, self.state_of(entry, tag), score if score > IMPOSSIBLE else UNLISTED)
            emission += 0 if self.is_allowed(entry, tag) else CONTRADICTED
        for at in range(self.units.segments[unit].reading_start, inner):
            self.add_option(
                first,
                self.cats.strings.adopt(self.units.strings, self.units.readings[at].tag),
                emission + self.units.readings[at].weight,
                words,
            )
        return 0

    cdef int add_listed_option(self, int first, Entry entry, Text tag, double score) except -1 nogil:
        return self.add_option(first, self.cats.strings.intern(tag), self.emit(entry, self.state_of(entry, tag), score), 1)

    cdef int add_option(self, int first, int tag, double emission, int words) except -1 nogil:
        """An option over the last `words` states emitted, unless the unit has that tag already."""
        cdef int at
        for at in range(first, <int>self.options.size()):
            if self.options[at].tag == tag:
                self.options[at].emission = max(self.options[at].emission, emission)
                return 0
        self.options.push_back(Option(emission, tag, self.hmm_states.size() - words, self.hmm_states.size(), NONE))
        return 0

    cdef inline double emit(self, Entry entry, int state, double score) except? -1 nogil:
        """Note the next HMM state. Returns log P(word | state), by Bayes' rule from log P(tag | word)."""
        self.hmm_states.push_back(state)
        return entry.log_probability + score - self.lexicon.log_prior[state]

    cdef int state_of(self, Entry entry, Text name) noexcept nogil:
        cdef int tag = self.lexicon.tags.find(name), analysis = self.lexicon.analysis(entry, tag)
        return self.lexicon.state[analysis] if analysis != NONE else self.lexicon.tag_state[max(tag, 0)]

    cdef inline Text given_tag(self, Entry entry) noexcept nogil:
        """The part of speech that came with the token, if any."""
        if entry.atom == NONE or entry.part > 1:
            return self.units.strings.get(NONE)
        cdef int reading = self.units.below.segments[entry.atom].reading_start
        if reading == self.units.below.segments[entry.atom].reading_end:
            return self.units.strings.get(NONE)
        return self.units.below.strings.get(self.units.below.readings[reading].tag)

    cdef inline bint is_allowed(self, Entry entry, Text tag) noexcept nogil:
        cdef Text given = self.given_tag(entry)
        if given.size == 0:
            return True
        if tag.size < given.size or memcmp(tag.data, given.data, given.size):
            return False
        return tag.size == given.size or tag.data[given.size] == c"_"

    cdef inline double cross(self, Arc arc, Option* option, int* row) noexcept nogil:
        """The weight of one arc with one tag after the history `row`, which it updates."""
        cdef double weight = self.scale * arc.weight + option.emission
        cdef int at
        for at in range(option.first_state, option.last_state):
            weight += self.hmm.advance(row, self.hmm_states[at])
        if arc.target == self.graph.states - 1:
            weight += self.hmm.advance(row, BOUNDARY)
            row[0] = self.hmm.start
        return weight

    cdef int forward(self) except -1 nogil:
        cdef int state, at, node, option, row
        cdef double score
        cdef Arc arc
        self.nodes.assign(1, Node(0, -INFINITY, self.hmm.start))
        self.node_start.assign(1, 0)
        self.node_start.push_back(1)
        for state in range(1, self.graph.states):
            at = self.last_into[state]
            while at != NONE:
                arc = self.graph.arcs[at]
                for node in range(self.node_start[arc.source], self.node_start[arc.source + 1]):
                    for option in range(self.arc_options[at].start, self.arc_options[at].end):
                        row = self.nodes[node].row
                        score = self.nodes[node].forward + self.cross(arc, &self.options[option], &row)
                        if self.node_of_row[row] == NONE:
                            self.node_of_row[row] = self.nodes.size()
                            self.nodes.push_back(Node(score, -INFINITY, row))
                        elif score > self.nodes[self.node_of_row[row]].forward:
                            self.nodes[self.node_of_row[row]].forward = score
                at = self.previous_into[at]
            if self.nodes.size() > MAX_ARCS:
                too_large()
            self.node_start.push_back(self.nodes.size())
            self.release_rows(state)
        return 0

    cdef inline void release_rows(self, int state) noexcept nogil:
        cdef int node
        for node in range(self.node_start[state], self.node_start[state + 1]):
            self.node_of_row[self.nodes[node].row] = NONE

    cdef int backward(self) except -1 nogil:
        """Fill `reversed_arcs`; until `write_arcs`, their segment is an option and their note a lexical unit."""
        cdef double floor = beam_floor(self.nodes.back().forward, self.beam), weight
        cdef int state, at, node, option, row, target
        cdef Arc arc
        self.nodes.back().backward = 0
        self.reversed_arcs.clear()
        for state in range(self.graph.states - 1, 0, -1):
            at = NONE
            for node in range(self.node_start[state], self.node_start[state + 1]):
                if self.nodes[node].backward > -INFINITY:
                    self.node_of_row[self.nodes[node].row] = node
                    at = self.last_into[state]
            while at != NONE:
                arc = self.graph.arcs[at]
                for node in range(self.node_start[arc.source], self.node_start[arc.source + 1]):
                    for option in range(self.arc_options[at].start, self.arc_options[at].end):
                        row = self.nodes[node].row
                        weight = self.cross(arc, &self.options[option], &row)
                        target = self.node_of_row[row]
                        if target != NONE and self.nodes[node].forward + weight + self.nodes[target].backward >= floor:
                            self.nodes[node].backward = max(self.nodes[node].backward, weight + self.nodes[target].backward)
                            add_arc(self.reversed_arcs, node, target, option, weight)
                            self.reversed_arcs.back().note = arc.segment
                at = self.previous_into[at]
            self.release_rows(state)
        return 0

    cdef int write_arcs(self) except -1 nogil:
        cdef int at
        cdef Arc arc
        for at in range(<int>self.reversed_arcs.size() - 1, -1, -1):
            arc = self.reversed_arcs[at]
            if arc.note != NONE and self.options[arc.segment].segment == NONE:
                self.options[arc.segment].segment = self.add_cat(arc.note, self.options[arc.segment])
            add_arc(self.arcs, arc.source, arc.target, self.options[arc.segment].segment, arc.weight)
        return 0

    cdef int add_cat(self, int unit, Option option) except -1 nogil:
        cdef int at, cat = self.cats.add_segment(
            self.cat_type,
            option.tag,
            self.cats.strings.adopt(self.units.strings, self.units.segments[unit].form),
            self.units.segments[unit].start,
            self.units.segments[unit].end,
        )
        cdef Reading reading
        self.cats.add_sequence()
        self.cats.add_element(LEX, unit, option.emission)
        for at in range(self.units.segments[unit].reading_start, self.units.segments[unit].reading_end):
            reading = self.units.readings[at]
            if reading.word != WHOLE:
                self.cats.copy_reading(self.units, reading)
        return cat
