# Settings for one solve: hga solve INSTANCE --config configs/solve.yaml
# `hga config` prints every key with its default.
seed: 1
candidates: {name: frequency, size: 400, coverage: 6}
crossover: {name: eax, trials: 30}
refine: offspring
survival: entropy
finish: kicks # naming a part of the GA would turn these off
stop: {time_limit: 3}
