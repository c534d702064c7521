"""A training run: its config, its treebanks and raw text, and its stages."""
