"""Crossovers, compiled."""
