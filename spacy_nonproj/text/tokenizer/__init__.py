"""The learned tokenizer. `find_words`, in text_tokenizer.py, lists its passes."""
