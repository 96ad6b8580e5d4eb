"""The genetic algorithm, on DEAP."""
