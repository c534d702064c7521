"""Treebanks as training data."""
