import random
import sys

import hga

random.seed(1)
toolbox = hga.make_toolbox(sys.argv[1])  # such as pr1002, or uniform:300
population = toolbox.population(n=100)
for _ in range(60):
    toolbox.count_edges(population)  # EAX then favours the children that keep diversity
    random.shuffle(population)
    children = [toolbox.clone(parent) for parent in population]
    for a, b in zip(children[::2], children[1::2], strict=True):
        toolbox.mate(a, b)
    population = toolbox.survive(population, children)
print(min(individual.fitness.values[0] for individual in population))
