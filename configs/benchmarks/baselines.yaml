# One descent from a greedy tour, and chained LK with as many kicks as cities.
title: The LK baselines
instances: [nrw1379, brd14051, vm22775]
seeds: 5
algorithms:
  lk: {algorithm: lk}
  chained-lk: {algorithm: chained-lk}
