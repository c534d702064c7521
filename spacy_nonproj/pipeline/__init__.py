"""The spaCy side: the components, the tokenizer, and the adapter between Docs and the model."""
