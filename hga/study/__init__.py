"""Experiments from Python: running one, and reading its results."""
