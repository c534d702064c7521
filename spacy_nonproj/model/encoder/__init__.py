"""From words to vectors: features, their vocabulary, embeddings and the BiLSTM."""
