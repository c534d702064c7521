"""A pretrained transformer as a layer of embeddings.

It needs the extra `teacher`. The modules that import its libraries are `backbone.py` and those that
only it uses, and so PyTorch is imported only when a transformer is loaded.
"""
