"""Runs a compiled character grammar: longest match, with one character of left context and any right context.

A rule's cut (its `/`) is a transition of the automaton that reads nothing. One thread has not cut
yet; the others have, and remember where. Threads that meet in a state merge, and the earliest cut wins.
"""

cimport cython
from cpython.unicode cimport PyUnicode_AsUCS4
from libcpp.string cimport string
from libcpp.vector cimport vector

from .arrays cimport address
from .graph cimport Arc, add_arc
from .level cimport PRELEX, Level, level_over
from .strings cimport NONE, Strings, append_character, text_of

cdef extern from "Python.h" nogil:
    bint Py_UNICODE_ISSPACE(Py_UCS4)

cdef enum:
    # A search that has matched nothing for this long stops, which keeps the whole scan linear.
    MAX_LOOKAHEAD = 300

cdef struct Thread:
    int state
    int cut

cdef struct Match:
    int rule
    int cut
    int end


@cython.final
cdef class Scanner:
    cdef object table
    cdef const int* symbol_of  # by code point; the last entry stands for all higher ones
    cdef unsigned int last_code_point
    cdef int symbols  # the last is the edge of the text
    cdef const int* successor
    cdef const int* after_cut
    cdef const int* accept_start
    cdef const int* accepted
    cdef const int* rule_label
    cdef const float* rule_weight  # negative for an alternative
    cdef Strings labels

    def __cinit__(self, table):
        self.table = table
        self.labels = Strings.mapped(table, "labels")
        states, rules = table.length("after_cut"), table.length("rule_label")
        table.require(states and table.length("symbol_of"), "after_cut")
        self.symbols = table.length("successor") // states
        self.last_code_point = table.length("symbol_of") - 1
        self.symbol_of = <const int*>address(table.indices("symbol_of", self.symbols))
        self.successor = <const int*>address(table.indices("successor", states, optional=True))
        self.after_cut = <const int*>address(table.indices("after_cut", states, optional=True))
        self.accepted = <const int*>address(table.indices("accepted", rules))
        self.accept_start = <const int*>address(table.offsets("accept_start", table.length("accepted"), states))
        self.rule_label = <const int*>address(table.indices("rule_label", self.labels.size))
        self.rule_weight = <const float*>address(table.values("rule_weight", "f4", rules))

    def matches(self, str text not None):
        """(label, start, end) along `text`, alternatives left out. The label is None where no rule matches."""
        cdef _Scan scan = _Scan(self, text)
        cdef vector[Match] found
        cdef int start = 0
        with nogil:
            scan.limit = scan.text.size()
            start = scan.skip_spaces(0)
            while start < scan.limit:
                scan.match(start)
                found.push_back(Match(scan.found[0].rule, start, scan.found[0].cut))
                start = scan.skip_spaces(scan.found[0].cut)
        labels = list(self.labels)
        return [
            (None if match.rule == NONE else labels[self.rule_label[match.rule]], match.cut, match.end)
            for match in found
        ]

    def cuts(self, str text not None, str label not None):
        """Where the text goes on after each match of a rule with this label."""
        cdef _Scan scan = _Scan(self, text)
        cdef vector[int] found
        cdef int start, wanted = self.labels.index(label)
        with nogil:
            scan.limit = scan.text.size()
            start = scan.skip_spaces(0)
            while start < scan.limit:
                scan.match(start)
                start = scan.skip_spaces(scan.found[0].cut)
                if scan.found[0].rule != NONE and self.rule_label[scan.found[0].rule] == wanted and start < scan.limit:
                    found.push_back(start)
        return found

    def tokenize(self, str text not None, vector[int] bounds, vector[int] origin):
        """The pre-lexical level of the sentences between `bounds`. `origin`, unless empty, maps offsets."""
        cdef _Scan scan = _Scan(self, text)
        cdef Level level = level_over(None, PRELEX)
        cdef int at
        if origin.size() and origin.size() != scan.text.size() + 1:
            raise ValueError("origin needs one offset for each character, and one for the end")
        for at in range(<int>bounds.size()):
            if not (bounds[at - 1] if at else 0) <= bounds[at] <= <int>scan.text.size():
                raise ValueError("sentence bounds must rise within the text")
        scan.origin.swap(origin)
        scan.atom_type, scan.unmatched_type = level.strings.add("atome"), level.strings.add("symbol")
        for label in self.labels:
            scan.types.push_back(level.strings.add(label))
        with nogil:
            for at in range(1, <int>bounds.size()):
                scan.add_sentence(level, bounds[at - 1], bounds[at])
        return level.seal()


@cython.final
cdef class _Scan:
    cdef Scanner grammar
    cdef vector[Py_UCS4] text
    cdef int first, limit  # the part being scanned
    cdef vector[Thread] threads
    cdef vector[Match] found  # the longest match, then that of each alternative
    cdef vector[int] origin, types
    cdef int atom_type, unmatched_type
    cdef vector[Arc] arcs
    cdef vector[int] state_at
    cdef string form

    def __cinit__(self, Scanner grammar, str text):
        if len(text) >= 2**31 - 1:
            raise OverflowError("the text is too long")
        self.grammar = grammar
        self.text.resize(len(text))
        if text:
            PyUnicode_AsUCS4(text, self.text.data(), len(text), False)

    cdef inline int symbol(self, int at) noexcept nogil:
        if not self.first <= at < self.limit:
            return self.grammar.symbols - 1
        return self.grammar.symbol_of[min(<unsigned int>self.text[at], self.grammar.last_code_point)]

    cdef inline int step(self, int state, int symbol) noexcept nogil:
        return self.grammar.successor[<size_t>state * self.grammar.symbols + symbol]

    cdef inline int skip_spaces(self, int at) noexcept nogil:
        while at < self.limit and Py_UNICODE_ISSPACE(self.text[at]):
            at += 1
        return at

    cdef int match(self, int start) except -1 nogil:
        cdef int uncut = self.step(0, self.symbol(start - 1))
        cdef int at = start, patience = MAX_LOOKAHEAD, symbol, index, alive, other
        cdef Thread thread
        self.threads.clear()
        self.found.assign(1, Match(NONE, start + 1, start))
        while at <= self.limit and (uncut != NONE or self.threads.size()) and patience:
            symbol = self.symbol(at)
            at += 1
            patience -= 1
            alive = 0
            for index in range(<int>self.threads.size()):
                thread = Thread(self.step(self.threads[index].state, symbol), self.threads[index].cut)
                other = 0
                while other < alive and self.threads[other].state != thread.state:
                    other += 1
                if thread.state != NONE and other == alive:
                    self.threads[alive] = thread
                    alive += 1
            self.threads.resize(alive)
            if uncut != NONE:
                uncut = self.step(uncut, symbol) if at <= self.limit else NONE
            if uncut != NONE and self.grammar.after_cut[uncut] != NONE:
                self.threads.push_back(Thread(self.grammar.after_cut[uncut], at))
            for thread in self.threads:
                for index in range(self.grammar.accept_start[thread.state], self.grammar.accept_start[thread.state + 1]):
                    self.accept(Match(self.grammar.accepted[index], thread.cut, at))
                    if thread.cut + MAX_LOOKAHEAD > at:
                        patience = MAX_LOOKAHEAD
        return 0

    cdef inline int accept(self, Match match) except -1 nogil:
        cdef size_t place = 0
        if self.grammar.rule_weight[match.rule] < 0:
            place = 1
            while place < self.found.size() and self.found[place].rule != match.rule:
                place += 1
            if place == self.found.size():
                self.found.push_back(match)
        if match.end > self.found[place].end or match.rule < self.found[place].rule:
            self.found[place] = match
        return 0

    cdef int add_sentence(self, Level level, int first, int limit) except -1 nogil:
        cdef int start, index, target, states = 0
        cdef Match match
        self.first, self.limit = first, limit
        self.state_at.assign(limit - first + 1, <int>NONE)
        self.state_at[self.skip_spaces(first) - first] = 0
        for start in range(first, limit + 1):
            if self.state_at[start - first] == NONE:
                continue
            self.state_at[start - first] = states
            states += 1
            if start == limit:
                break
            self.match(start)
            for index in range(<int>self.found.size()):
                match = self.found[index]
                if index == 0 or match.cut != self.found[0].cut:
                    target = self.skip_spaces(match.cut) - first
                    self.state_at[target] = 0
                    add_arc(self.arcs, states - 1, target, self.add_atom(level, start, match), 0)
                    if index:
                        self.arcs.back().weight = self.grammar.rule_weight[match.rule]
        for index in range(<int>self.arcs.size()):
            self.arcs[index].target = self.state_at[self.arcs[index].target]
        return level.add_sentence(self.arcs, states, 0, states - 1)

    cdef int add_atom(self, Level level, int start, Match match) except -1 nogil:
        cdef int at, stype = self.unmatched_type
        if match.rule != NONE:
            stype = self.types[self.grammar.rule_label[match.rule]]
        self.form.clear()
        for at in range(start, match.cut):
            append_character(self.form, self.text[at])
        if self.origin.size():
            start, match.cut = self.origin[start], self.origin[match.cut]
        return level.add_segment(self.atom_type, stype, level.strings.intern(text_of(self.form)), start, match.cut)
