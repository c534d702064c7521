"""The stages of a training run: reading raw text, pretraining, a teacher, and the treebanks."""
