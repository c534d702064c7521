"""The formats that are read or written: CoNLL, running text of several kinds, and lexicons."""
