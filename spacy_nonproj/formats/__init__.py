"""Files to sentences and back: decoding, CoNLL, and output that is whole or absent."""
