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

from .arrays cimport address, append
from .graph cimport MAX_ARCS, Arc, Graph, add_arc, beam_floor, sort_by_source, too_large
from .level cimport LEX, MORPHO, WHOLE, Level, Reading, Segment, Sequence, level_over, require_rank
from .lexicon cimport Entry, Lexicon, count_inner_words
from .strings cimport NONE, Text, fill_none, has_alphanumeric

cdef enum:
    BOUNDARY = 0  # the HMM state before and after a sentence
    MAX_REMEMBERED = 1_000_000  # options
    UNLISTED = -9  # log P(tag | word) for a tag that is imposed on a word
    CONTRADICTED = -50  # a compound against a tag that was given for one of its words


@cython.final
cdef class Transitions:
    """log P(state | history). Histories that were too rare to tell apart share a row."""

    cdef object table
    cdef readonly int states, rows, start
    cdef const short* score  # row by state, in 64ths
    cdef const int* row_after  # state by state
    cdef const int* last_state  # by row

    def __cinit__(self, table):
        self.table = table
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


cdef struct Option:  # one tag for one lexical unit
    double emission
    int tag  # in the new level
    int first_state  # its HMM states, one for each word
    int last_state
    int state  # the first of them
    int segment  # once made

cdef struct Run:
    int start
    int end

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
    cdef _Tagger tagger = _Tagger()
    cdef int sentence
    tagger.units, tagger.lexicon, tagger.hmm = units, lexicon, hmm
    tagger.scale, tagger.caseless = scale, caseless
    tagger.cats = level_over(units, MORPHO, units.strings)
    tagger.cats.reserve(min(3 * units.segments.size() // 2, 4096), min(3 * units.segments.size() // 2, 4096), 0)
    tagger.has_given_tags = units.below is not None and units.below.readings.size() > 0
    tagger.options.reserve(1024)
    tagger.cat_type = tagger.cats.strings.add("cat")
    with nogil:
        lexicon.keys.expect(units.strings)
        fill_none(tagger.node_of_row, hmm.rows)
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
    cdef bint caseless, has_given_tags
    cdef int cat_type, first_unit
    cdef Graph graph
    cdef vector[int] tag_names, hmm_states, node_of_row, node_start, last_into, previous_into
    cdef vector[char] initial
    cdef vector[Option] options
    cdef vector[Run] unit_options, arc_options, form_options
    cdef vector[Node] nodes
    cdef vector[Arc] arcs, reversed_arcs
    cdef string key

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
        if self.options.empty() or self.options.size() > MAX_REMEMBERED:
            self.options.assign(1, Option(0, NONE, 0, 0, 0, NONE))  # that of empty arcs
            self.hmm_states.clear()
            self.form_options.assign(2 * <size_t>self.units.strings.size, Run(NONE, NONE))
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
        """Those of a plain token are worked out once for each form in a document."""
        cdef const Segment* segment = &self.units.segments[unit]
        cdef Sequence words = self.units.choice[unit]
        cdef int first = self.options.size()
        cdef Run* known
        if (
            segment.form == NONE
            or segment.reading_end > segment.reading_start
            or words.end != words.start + 1
            or self.units.elements[words.start].part
            or self.has_given_tags
        ):
            return self.work_out_options(unit, initial)
        known = &self.form_options[2 * <size_t>segment.form + initial]
        if known.start == NONE:
            self.work_out_options(unit, initial)
            known[0] = Run(first, self.options.size())
            return 0
        for first in range(known.start, known.end):
            append(self.options, self.options[first])
            self.options.back().segment = NONE
        return 0

    cdef int work_out_options(self, int unit, bint initial) except -1 nogil:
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
        cdef bint is_free = self.given_tag(entry).size == 0
        for at in range(entry.start, entry.end):
            if self.lexicon.offers(at, entry.casing) and (
                is_free or self.is_allowed(entry, self.lexicon.tags.get(self.lexicon.tag[at]))
            ):
                if self.tag_names[self.lexicon.tag[at]] == NONE:
                    self.tag_names[self.lexicon.tag[at]] = self.cats.strings.adopt(self.lexicon.tags, self.lexicon.tag[at])
                self.add_option(
                    first,
                    self.tag_names[self.lexicon.tag[at]],
                    self.emit(entry, self.lexicon.state[at], self.lexicon.score(at, entry.casing)),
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
            score = UNLISTED
            if at != NONE and self.lexicon.offers(at, entry.casing):
                score = self.lexicon.score(at, entry.casing)
            emission += self.emit(entry, self.state_of(entry, tag), score)
            emission += 0 if self.is_allowed(entry, tag) else CONTRADICTED
        for at in range(self.units.segments[unit].reading_start, inner):
            self.add_option(
                first,
                self.units.readings[at].tag,
                emission + self.units.readings[at].weight,
                words,
            )
        return 0

    cdef int add_listed_option(self, int first, const Entry& entry, Text tag, double score) except -1 nogil:
        return self.add_option(first, self.cats.strings.intern(tag), self.emit(entry, self.state_of(entry, tag), score), 1)

    cdef int add_option(self, int first, int tag, double emission, int words) except -1 nogil:
        """An option over the last `words` states emitted, unless the unit has that tag already."""
        cdef int at
        for at in range(first, <int>self.options.size()):
            if self.options[at].tag == tag:
                self.options[at].emission = max(self.options[at].emission, emission)
                return 0
        at = self.hmm_states.size() - words
        append(self.options, Option(emission, tag, at, at + words, self.hmm_states[at], NONE))
        return 0

    cdef inline double emit(self, const Entry& entry, int state, double score) except? 1e9 nogil:
        """Note the next HMM state. Returns log P(word | state), by Bayes' rule from log P(tag | word)."""
        self.hmm_states.push_back(state)
        return entry.log_probability + score - self.lexicon.log_prior[state]

    cdef int state_of(self, const Entry& entry, Text name) noexcept nogil:
        cdef int tag = self.lexicon.tags.find(name), analysis = self.lexicon.analysis(entry, tag)
        return self.lexicon.state[analysis] if analysis != NONE else self.lexicon.tag_state[max(tag, 0)]

    cdef inline Text given_tag(self, const Entry& entry) noexcept nogil:
        """The part of speech that came with the token, if any."""
        if entry.atom == NONE or entry.part > 1:
            return self.units.strings.get(NONE)
        cdef int reading = self.units.below.segments[entry.atom].reading_start
        if reading == self.units.below.segments[entry.atom].reading_end:
            return self.units.strings.get(NONE)
        return self.units.below.strings.get(self.units.below.readings[reading].tag)

    cdef inline bint is_allowed(self, const Entry& entry, Text tag) noexcept nogil:
        cdef Text given = self.given_tag(entry)
        if given.size == 0:
            return True
        if tag.size < given.size or memcmp(tag.data, given.data, given.size):
            return False
        return tag.size == given.size or tag.data[given.size] == c"_"

    cdef inline double cross(self, const Option* option, bint is_last, int* row) noexcept nogil:
        """The transitions of one option after the history `row`, which it updates."""
        cdef double weight = 0
        cdef int at
        if option.last_state == option.first_state + 1 and not is_last:
            return self.hmm.advance(row, option.state)
        for at in range(option.first_state, option.last_state):
            weight += self.hmm.advance(row, self.hmm_states[at])
        if is_last:
            weight += self.hmm.advance(row, BOUNDARY)
            row[0] = self.hmm.start
        return weight

    cdef int forward(self) except -1 nogil:
        cdef int state, at, node, index, row, count = 1, first, last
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
                first, last = self.node_start[self.graph.arcs[at].source], self.node_start[self.graph.arcs[at].source + 1]
                nodes = self.room(count + <size_t>(last - first) * (self.arc_options[at].end - self.arc_options[at].start))
                for index in range(self.arc_options[at].start, self.arc_options[at].end):
                    option = &self.options[index]
                    constant = self.scale * self.graph.arcs[at].weight + option.emission
                    for node in range(first, last):
                        row = nodes[node].row
                        score = nodes[node].forward + (constant + self.cross(option, state == self.graph.states - 1, &row))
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
                    option = &self.options[index]
                    constant = self.scale * self.graph.arcs[at].weight + option.emission
                    for node in range(self.node_start[source], self.node_start[source + 1]):
                        if nodes[node].forward + constant + onward < floor:  # transitions only lower a score
                            continue
                        row = nodes[node].row
                        weight = constant + self.cross(option, state == self.graph.states - 1, &row)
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
        cdef Node* nodes = self.nodes.data()
        nodes[0].number = 0
        for at in range(<int>self.reversed_arcs.size() - 1, -1, -1):
            arc = self.reversed_arcs[at]
            if nodes[arc.source].number == NONE:
                continue
            if nodes[arc.target].number == NONE:
                nodes[arc.target].number = states
                states += 1
            if arc.note != NONE and self.options[arc.segment].segment == NONE:
                self.options[arc.segment].segment = self.add_cat(arc.note, self.options[arc.segment])
            add_arc(self.arcs, nodes[arc.source].number, nodes[arc.target].number, self.options[arc.segment].segment, arc.weight)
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
        self.cats.add_sequence()
        self.cats.add_element(LEX, unit, option.emission)
        for at in range(self.units.segments[unit].reading_start, self.units.segments[unit].reading_end):
            reading = self.units.readings[at]
            if reading.word != WHOLE:
                self.cats.add_reading(reading)
        return cat
