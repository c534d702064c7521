"""The whole model in one compiled call for a batch, which lets go of the GIL once.

It takes the same steps as `encode`, `predict_trees` and the word tasks' `predict`, and gives the
same bits. running.py says which parsers can use it.
"""

cimport cython
from cpython.ref cimport PyObject
from libc.string cimport memcpy

from ...syntax.search.decoder cimport N_EVIDENCE, Decoder, Parses, Search
from ..encoder.stack cimport Stack
from ..kernels.buffer cimport Buffer, whole_lines
from ..kernels.matrix cimport PackedMatrix
from ..layers.affine cimport BLOCK, Affine
from ..scorers.arc_batch cimport ArcBatch
from ..scorers.neural_batch cimport NeuralBatch
from ..tasks.choosers cimport Chooser
from .starts cimport Enclosures, choose

from ...syntax.trees.tree import MAX_WORDS

import numpy

cdef str MISFIT = "The encoder does not fit the rest. Check the config of the model."


cdef enum:
    MAX_TASKS = 64
    # Sentences are searched in groups of about this many words, whose tables stay in the cache.
    GROUP_WORDS = 64
    # The search that is kept has room for so many. A longer sentence gets one for itself.
    USUAL_ROOM = 256


cdef struct Output:
    # Each has an item for each word.
    int* heads
    int* labels
    float* evidence


@cython.final
cdef class GroupSearch:
    """A search whose scorers have room for some words, and are filled anew for each group."""

    cdef Search search
    cdef Decoder decoder
    cdef NeuralBatch scorer
    cdef ArcBatch arcs
    cdef Parses parses

    def __cinit__(self, Search search not None):
        self.search = search
        self.decoder = search.decoder
        self.scorer = self.decoder.scorer
        self.arcs = self.decoder.arcs
        self.parses = Parses(self.decoder, 1)

    cdef void run(
        self, Output out, const char* rows, size_t row_bytes, const unsigned char* starts,
        int n_words,
    ) noexcept nogil:
        """Parse the sentences of some words, given their packed rows."""
        cdef int first = 0
        cdef int end
        while first < n_words:
            end = min(n_words, first + BLOCK)
            self.scorer.project(rows + first * row_bytes, first, end - first)
            if self.arcs is not None:
                self.arcs.project(rows + first * row_bytes, first, end - first)
            first = end
        self.decoder.forget_scores()
        first = 0
        while first < n_words:
            end = sentence_end(starts, first, n_words)
            # The decoder has one sentence, which is made each of these in turn.
            self.decoder.starts[0] = first
            self.decoder.starts[1] = end
            self.search.parse(self.parses, 0, 1)
            first = end
        memcpy(out.heads, &self.parses.head_view[0, 0], n_words * sizeof(int))
        memcpy(out.labels, &self.parses.label_view[0, 0], n_words * sizeof(int))
        memcpy(out.evidence, &self.parses.evidence_view[0, 0], n_words * N_EVIDENCE * sizeof(float))


@cython.final
cdef class BatchCall:
    """A model's compiled parts, with working memory. Only one thread may use it at a time.

    stack: the encoder's layers, or None if `run` is given their output.
    reader: any matrix that reads the encoder's rows. They are packed once, for it and all others.
    boundary: the head that gives the log-odds of a sentence start, if there is one.
    start_bias: added to those.
    """

    cdef Stack stack
    cdef PackedMatrix reader
    cdef Affine boundary
    cdef float start_bias
    cdef GroupSearch usual
    cdef Buffer buffer

    def __cinit__(
        self, Stack stack, PackedMatrix reader not None, Affine boundary, float start_bias
    ):
        if (stack and reader.n_in != stack.width) or (boundary and boundary.n_out != 1):
            raise ValueError(MISFIT)
        self.stack = stack
        self.reader = reader
        self.boundary = boundary
        self.start_bias = start_bias
        self.buffer = Buffer()

    def run(
        self, const unsigned char[:, ::1] inputs, encoded, const int[::1] types,
        const signed char[::1] presets, Enclosures enclosures, list tasks not None, make_search,
    ):
        """Return the words' rows, sentence starts, heads, labels and evidence.

        inputs, types, presets: as for `Stack.encode`.
        encoded: the words' rows, in place of `inputs`, if there is no stack.
        enclosures: the words' quotation marks and brackets, if they have any.
        tasks: for each word task, its head as an Affine, and the Chooser that gets the scores.
        make_search: gives a Search whose scorers can `project` as many words as it is told.
        """
        cdef int n_words = types.shape[0]
        cdef size_t room = whole_lines(n_words * sizeof(float))  # for the log-odds
        if self.stack is not None:
            self.stack.check(inputs, types, presets)
            encoded = numpy.empty((n_words, self.stack.width), dtype="float32")
            room = max(room, self.stack.room(n_words))
        elif encoded.shape != (n_words, self.reader.n_in) or presets.shape[0] != n_words:
            raise ValueError(MISFIT)
        cdef PyObject* heads_of_tasks[MAX_TASKS]
        cdef PyObject* choosers[MAX_TASKS]
        cdef int n_tasks = len(tasks)
        cdef Affine head
        cdef Chooser chooser
        cdef int i
        for i, (head, chooser) in enumerate(tasks):
            if i == MAX_TASKS or (chooser.n_words, chooser.n_scores) != (n_words, head.n_out):
                raise ValueError("The weights of a word task do not fit its inventory.")
            heads_of_tasks[i] = <PyObject*>head
            choosers[i] = <PyObject*>chooser
            room = max(room, score_bytes(head) + head.room())
        if self.usual is None:
            self.usual = GroupSearch(make_search(USUAL_ROOM))

        cdef size_t row_bytes = self.reader.row_bytes
        cdef size_t packed_bytes = whole_lines(n_words * row_bytes)
        cdef char* packed = self.buffer.reserve(packed_bytes + room)
        cdef char* memory = packed + packed_bytes
        results = (
            numpy.ascontiguousarray(encoded, dtype="float32"),
            numpy.empty(n_words, dtype="uint8"),
            numpy.empty(n_words, dtype=numpy.intc),
            numpy.empty(n_words, dtype=numpy.intc),
            numpy.empty((n_words, N_EVIDENCE), dtype="float32"),
        )
        cdef float[:, ::1] rows = results[0]
        cdef unsigned char[::1] starts = results[1]
        cdef int[::1] heads = results[2]
        cdef int[::1] labels = results[3]
        cdef float[:, ::1] evidence = results[4]
        cdef int longest = MAX_WORDS
        cdef int first = 0
        cdef int end
        cdef Output out
        cdef GroupSearch large
        with nogil:
            if self.stack is not None:
                self.stack.run(&rows[0, 0], &inputs[0, 0], &types[0], &presets[0], n_words, memory)
            for i in range(n_words):
                self.reader.pack_row(packed + i * row_bytes, &rows[i, 0])
            self.find_log_odds(<float*>memory, packed, &presets[0], n_words, enclosures)
            choose(&starts[0], &presets[0], <float*>memory, n_words, longest)
            for i in range(n_tasks):
                run_task(<Affine>heads_of_tasks[i], <Chooser>choosers[i], packed, memory)
            while first < n_words:
                end = group_end(&starts[0], first, n_words)
                out = Output(&heads[first], &labels[first], &evidence[first, 0])
                if end - first > USUAL_ROOM:
                    with gil:
                        large = GroupSearch(make_search(end - first))
                    large.run(
                        out, packed + first * row_bytes, row_bytes, &starts[first], end - first
                    )
                else:
                    self.usual.run(
                        out, packed + first * row_bytes, row_bytes, &starts[first], end - first
                    )
                first = end
        return results

    cdef void find_log_odds(
        self, float* log_odds, const char* rows, const signed char* presets, int n_words,
        Enclosures enclosures,
    ) noexcept nogil:
        """Fill in the log-odds that each word starts a sentence. With no open word, all are 0."""
        cdef bint is_open = False
        cdef int i
        for i in range(n_words):
            log_odds[i] = 0
            is_open |= presets[i] == 0
        if not is_open or self.boundary is None:
            return
        self.boundary.apply(log_odds, rows, n_words, NULL)
        for i in range(n_words):
            log_odds[i] += self.start_bias
        if enclosures is not None:
            enclosures.keep_with_words(presets, log_odds)


cdef inline size_t score_bytes(Affine head) noexcept nogil:
    """Return the room that a head's scores for one block of words take."""
    return whole_lines(BLOCK * head.n_out * sizeof(float))


cdef void run_task(Affine head, Chooser chooser, const char* rows, char* memory) noexcept nogil:
    """Give a chooser its head's scores for all the words, a block at a time."""
    cdef Py_ssize_t first = 0
    cdef int count
    while first < chooser.n_words:
        count = min(<Py_ssize_t>BLOCK, chooser.n_words - first)
        head.apply(
            <float*>memory, rows + first * head.W.row_bytes, count, memory + score_bytes(head)
        )
        chooser.choose(<float*>memory, first, count)
        first += count


cdef inline int sentence_end(const unsigned char* starts, int first, int n_words) noexcept nogil:
    cdef int end = first + 1
    while end < n_words and not starts[end]:
        end += 1
    return end


cdef inline int group_end(const unsigned char* starts, int first, int n_words) noexcept nogil:
    """Return the end of the whole sentences from `first` on that make a group: at least one."""
    cdef int end = sentence_end(starts, first, n_words)
    while end < n_words and sentence_end(starts, end, n_words) - first <= GROUP_WORDS:
        end = sentence_end(starts, end, n_words)
    return end
