"""Experiments: many runs, where they run, how they are stored, and their statistics."""
