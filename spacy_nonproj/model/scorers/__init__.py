"""The models that score transitions, labels and arcs."""
