"""Raw text as training data: split into sentences, sifted, and kept in shards."""
