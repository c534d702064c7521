"""Greedy and beam search over any system, and the derivations that training learns from."""
