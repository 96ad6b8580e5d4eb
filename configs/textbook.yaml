# The GA of the textbooks, with nothing to help it:
#   hga solve uniform:200 --config configs/textbook.yaml
population: 50
initial: random
local_search: none
candidates: nearest # cheap; none of these operators looks at the lists
pairing: {name: "deap.tools:selTournament", tournsize: 3}
crossover: ox
crossover_rate: 0.9
mutation: inversion
mutation_rate: 0.2
survival: {name: generational, elites: 2}
stop: {evaluations: 100000, stagnation: null}
