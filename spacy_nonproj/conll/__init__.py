"""CoNLL-U and CoNLL-X: reading, writing, and conversion to and from a Doc."""
