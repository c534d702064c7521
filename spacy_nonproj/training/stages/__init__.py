"""The stages of the command `train`, and the order in which they run."""
