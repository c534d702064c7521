"""Pretraining an encoder on raw text."""
