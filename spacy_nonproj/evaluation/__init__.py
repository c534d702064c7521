"""Scores, significance and treebank statistics."""
