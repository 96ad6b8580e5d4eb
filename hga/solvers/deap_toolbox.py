"""Populations that were pickled with release 0.1 look for their classes under this name."""

from ..evolution.list_tour import LengthFitness, ListTour

__all__ = ["LengthFitness", "ListTour"]
