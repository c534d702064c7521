"""A pretrained transformer as a layer of embeddings.

It needs the extra `teacher`. Only `backbone.py` and `adapters.py` import that extra's libraries,
and they are imported only when a transformer is loaded.
"""
