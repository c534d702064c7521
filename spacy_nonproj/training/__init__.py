"""Corpora, gold trees, losses and the optimizer."""
