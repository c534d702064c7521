"""The two things for which spaCy's own ways into a Span are too slow."""

from cpython.object cimport PyTypeObject


cdef extern from "Python.h":
    void PyType_Modified(PyTypeObject* type)


def read_tokens(doc, Py_ssize_t start, Py_ssize_t end):
    """Return the index of each token's head, and spaCy's integers for its dep, POS and text.

    `Span.to_array` takes several times as long, and `Doc.to_array` reads the whole Doc.
    """
    cdef list rows = []
    cdef Py_ssize_t i
    for i in range(start, end):
        token = doc[i]
        rows.append((token.head.i, token.dep, token.pos, token.orth))
    return rows


def replace_attribute(type compiled_class not None, str name not None, value):
    """Do what `setattr` refuses to do to a compiled class."""
    (<dict>(<PyTypeObject*>compiled_class).tp_dict)[name] = value
    PyType_Modified(<PyTypeObject*>compiled_class)
