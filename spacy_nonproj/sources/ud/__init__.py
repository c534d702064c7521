"""The treebanks of Universal Dependencies: which there are, and getting their files."""
