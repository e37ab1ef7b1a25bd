"""Readers of station metadata, and the evaluation of instrument responses."""
