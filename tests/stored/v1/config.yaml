version: 1
seed: 3
population: 6
crossover: {name: eax, trials: 10}
mutation: double-bridge
lk: {depth: 4}
