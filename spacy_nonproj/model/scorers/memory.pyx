"""The memory-based scorer's compiled half: IB1, as TiMBL runs it with -k5 -mM -dID.

Two values of a feature are as far apart as the classes that go with them (the modified value
difference metric). Features are weighted by gain ratio. The instances at the five nearest
distances vote, each by the inverse of its distance.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, log
from libc.stdlib cimport calloc, free

from ...text.hashing.features cimport combine
from ...text.hashing.index cimport Index
from ...syntax.search.scorer cimport MAX_FEATURES
from .extraction cimport SymbolicBatch

import numpy


cdef enum:
    K = 5
    # A search starts so many rows before the place where the query would stand.
    ROWS_BEFORE = 4 * K

# Distances that differ by less than this are the same distance.
cdef double TOLERANCE = 1e-12
# Each class has this much of a vote, so that its logarithm is finite.
cdef double FEWEST_VOTES = 1e-3


cdef struct Neighbour:
    int row
    double distance


@cython.final
cdef class InstanceBase:
    """The stored decisions, among which the nearest to a query are found.

    `instances` has a row for each: its features' values, and last its class. They are kept sorted,
    weightiest feature first. A search then passes over all the instances that share an opening
    which is already too far away.
    """

    cdef Index numbers  # of the values, from 1, by feature
    cdef readonly object instances, counts
    cdef const int[:, ::1] values, skips
    cdef const int[::1] order, shared, classes, count_view
    cdef const double[::1] weights
    cdef const double[:, ::1] shares  # by value, of the classes
    cdef readonly int n_rows, n_features, n_classes, n_values

    def __cinit__(self, instances, int n_classes):
        self.n_features = instances.shape[1] - 1
        self.n_classes = n_classes
        if not len(instances):
            return
        classes = instances[:, self.n_features]
        if not 0 <= classes.min() <= classes.max() < n_classes or self.n_features > MAX_FEATURES:
            raise ValueError("The stored instances do not fit the model.")
        self.numbers = Index()
        self.n_values = 1
        tables = [numpy.zeros((1, n_classes))]
        columns = []
        weights = []
        for feature in range(self.n_features):
            distinct, which = numpy.unique(instances[:, feature], return_inverse=True)
            table = numpy.zeros((len(distinct), n_classes))
            numpy.add.at(table, (which, classes), 1)
            for number, value in enumerate(distinct.tolist(), self.n_values):
                self.numbers.put(combine(value, feature), number)
            columns.append(which + self.n_values)
            weights.append(gain_ratio(table))
            tables.append(table / table.sum(axis=1, keepdims=True))
            self.n_values += len(distinct)
        order = numpy.argsort(-numpy.array(weights), kind="stable").astype(numpy.intc)
        self.order = order
        self.weights = numpy.array(weights)[order]
        self.shares = numpy.vstack(tables)
        numbered = numpy.column_stack([*(columns[feature] for feature in order), classes])
        rows, firsts, counts = numpy.unique(numbered, axis=0, return_index=True, return_counts=True)
        self.instances = instances[firsts]
        self.counts = counts
        self.n_rows = len(rows)
        self.values = values = numpy.ascontiguousarray(rows[:, :self.n_features], dtype=numpy.intc)
        self.classes = rows[:, self.n_features].astype(numpy.intc)
        self.count_view = counts.astype(numpy.intc)
        # Whether a row differs from the one before it, up to and including each feature.
        differs = numpy.ones((self.n_rows + 1, self.n_features), dtype=bool)
        differs[1:self.n_rows] = numpy.logical_or.accumulate(numpy.diff(values, axis=0), axis=1)
        self.shared = (~differs).sum(axis=1).astype(numpy.intc)
        places = numpy.where(differs, numpy.arange(self.n_rows + 1)[:, None], self.n_rows)
        self.skips = numpy.minimum.accumulate(places[::-1])[::-1][1:].astype(numpy.intc, order="C")

    cdef inline double difference(self, int a, int b) noexcept nogil:
        """Return the distance between two values of a feature, from 0 to 1.

        It is half the sum of |P(class | a) - P(class | b)|. A value that was never seen, number 0,
        is as far as can be from all the others.
        """
        cdef double total = 0
        cdef int i
        if not a:
            return 1
        for i in range(self.n_classes):
            total += fabs(self.shares[a, i] - self.shares[b, i])
        return total / 2

    cdef int first_not_before(self, const int* query) noexcept nogil:
        """Return the row at which the query would stand in the sorted instances."""
        cdef int low = 0
        cdef int high = self.n_rows - 1
        cdef int middle, f
        while low < high:
            middle = (low + high) // 2
            f = 0
            while f < self.n_features - 1 and self.values[middle, f] == query[f]:
                f += 1
            if self.values[middle, f] < query[f]:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int search(self, const int* features, Neighbour* found, double* known) noexcept nogil:
        """Fill `found` with the rows at the K nearest distances, and return their number.

        `known` has room for a number for each value.
        """
        cdef int query[MAX_FEATURES]
        cdef double sums[MAX_FEATURES + 1]
        cdef double nearest[K + 1]
        cdef int count = 0
        cdef int kept = 0
        cdef int f, i, row, end, value, lap
        for f in range(self.n_features):
            query[f] = self.numbers.get(combine(features[self.order[f]], self.order[f]))
        for i in range(self.n_values):
            known[i] = -1
        for i in range(K):
            nearest[i] = INFINITY
        # The rows that begin as the query does come first, since they soon give a tight bound.
        cdef int start = max(0, self.first_not_before(query) - ROWS_BEFORE)
        sums[0] = 0
        for lap in range(2):
            row = 0 if lap else start
            end = start if lap else self.n_rows
            f = 0
            while row < end:
                while f < self.n_features and sums[f] <= nearest[K - 1] + TOLERANCE:
                    value = self.values[row, f]
                    if known[value] < 0:
                        known[value] = self.weights[f] * self.difference(query[f], value)
                    sums[f + 1] = sums[f] + known[value]
                    f += 1
                if sums[f] > nearest[K - 1] + TOLERANCE:
                    row = self.skips[row, f - 1]
                else:
                    note_distance(nearest, sums[f])
                    found[count] = Neighbour(row, sums[f])
                    count += 1
                    row += 1
                f = self.shared[row]
        for i in range(count):
            if found[i].distance <= nearest[K - 1] + TOLERANCE:
                found[kept] = found[i]
                kept += 1
        return kept

    cdef void score(self, const int* features, float* scores) noexcept nogil:
        """Fill in the logarithm of each class's votes. With no instances, all are level."""
        cdef Neighbour* found = <Neighbour*>calloc(
            1, self.n_rows * sizeof(Neighbour) + (self.n_values + self.n_classes) * sizeof(double)
        )
        cdef int i
        for i in range(self.n_classes):
            scores[i] = 0
        if not found:
            return
        cdef double* votes = <double*>(found + self.n_rows)
        for i in range(self.search(features, found, votes + self.n_classes) if self.n_rows else 0):
            votes[self.classes[found[i].row]] += (
                self.count_view[found[i].row] / (found[i].distance + DBL_EPSILON)
            )
        for i in range(self.n_classes):
            scores[i] = log(votes[i] + FEWEST_VOTES)
        free(found)

    def classify(self, const int[:, ::1] queries):
        """Return the scores of some queries, in shape (queries, classes)."""
        if queries.shape[1] != self.n_features:
            raise ValueError("The queries do not fit the instances.")
        result = numpy.empty((queries.shape[0], self.n_classes), dtype="float32")
        cdef float[:, ::1] scores = result
        for i in range(queries.shape[0]):
            self.score(&queries[i, 0], &scores[i, 0])
        return result

    def neighbours(self, const int[::1] query):
        """Return the distance and the row in `instances` of each voter, nearest first."""
        if query.shape[0] != self.n_features or not self.n_rows:
            return []
        cdef double[::1] room = numpy.empty(2 * self.n_rows + self.n_values)
        cdef Neighbour* found = <Neighbour*>&room[0]
        count = self.search(&query[0], found, &room[2 * self.n_rows])
        return sorted([(found[i].distance, found[i].row) for i in range(count)])


cdef inline void note_distance(double* nearest, double distance) noexcept nogil:
    """Add a distance to the K smallest distinct ones, if it belongs among them."""
    cdef int place = 0
    cdef int i
    while place < K and nearest[place] < distance - TOLERANCE:
        place += 1
    if place < K and nearest[place] > distance + TOLERANCE:
        for i in range(K, place, -1):
            nearest[i] = nearest[i - 1]
        nearest[place] = distance


def gain_ratio(table):
    """Return a feature's information gain about the class, divided by its own entropy.

    `table` counts the instances by the feature's value and by class.
    """
    of_values = _entropy(table.sum(axis=1))
    gain = _entropy(table.sum(axis=0)) + of_values - _entropy(table.ravel())
    return max(0.0, gain / of_values) if of_values > 0 else 0.0


def _entropy(counts):
    shares = counts[counts > 0] / counts.sum()
    return -(shares * numpy.log2(shares)).sum()


cdef class MemoryBatch(SymbolicBatch):
    """Scores moves and labels by the votes of stored decisions."""

    cdef readonly InstanceBase move_base, label_base

    def __init__(
        self, system, rows, int n_labels, moves, labels, InstanceBase move_base not None,
        InstanceBase label_base not None,
    ):
        super().__init__(system, rows, n_labels, moves, labels)
        self.move_base = move_base
        self.label_base = label_base
        sizes = [(base.n_features, base.n_classes) for base in (move_base, label_base)]
        if sizes != [(self.n_move_features, system.n_moves), (self.n_label_features, n_labels)]:
            raise ValueError("The stored instances are for other templates or another system.")

    cdef void score_moves(self, const int* features, float* scores) noexcept nogil:
        self.move_base.score(features, scores)

    cdef void score_labels(self, const int* features, float* scores) noexcept nogil:
        self.label_base.score(features, scores)
