"""The thinc layers and their compiled kernels."""
