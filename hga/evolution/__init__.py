"""A plain genetic algorithm on DEAP, which does what its operators say and no more."""
