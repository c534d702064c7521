"""Gold trees in the form that oracles read."""

from libc.stdlib cimport calloc, free

from ..trees.structure import find_cycle


cdef class Gold:
    """The trees that a system should build for one sentence. Made by `System.gold`."""

    def __cinit__(self, trees, known):
        cdef Node* node
        cdef int i, word
        if not 0 < len(trees) <= MAX_TREES:
            raise ValueError(f"Expected 1 to {MAX_TREES} trees.")
        self.n = len(known)
        self.n_trees = len(trees)
        self.is_whole = all(known)
        for i, (heads, labels) in enumerate(trees):
            if (
                not len(heads) == len(labels) == self.n
                or min(heads) < 0
                or list(heads).count(0) != 1
                or find_cycle(heads)
            ):
                raise ValueError(f"Not a tree with one root: {list(heads)}")
            self.trees[i].n = self.n
            self.trees[i].nodes = <Node*>calloc(self.n + 1, sizeof(Node))
            if not self.trees[i].nodes:
                raise MemoryError()
            self.trees[i].nodes[0].known = True
            for word in range(self.n):
                node = &self.trees[i].nodes[word + 1]
                node.head = heads[word]
                node.label = labels[word]
                node.known = known[word]
                node.weight = 1
            link_children(&self.trees[i])

    def __dealloc__(self):
        for i in range(MAX_TREES):
            free(self.trees[i].nodes)

    def heads(self, int tree):
        """Return the heads in one of the trees, with MISSING for those that were filled in."""
        if not 0 <= tree < self.n_trees:
            raise IndexError(tree)
        cdef const Node* nodes = self.trees[tree].nodes
        return [nodes[word].head if nodes[word].known else -1 for word in range(1, self.n + 1)]
