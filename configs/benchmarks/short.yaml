# Budgets too short for a population of the usual size.
title: Short budgets
instances:
  - {source: fnl4461, stop: {time_limit: 0.25}}
  - {source: brd14051, stop: {time_limit: 1}}
  - {source: vm22775, stop: {time_limit: 2}}
  - {source: mona-lisa100K, stop: {time_limit: 3}}
seeds: 5
baseline: chained-lk
algorithms:
  hga: {}
  hga, 2 threads: {threads: 2}
  chained-lk: {algorithm: chained-lk}
  chained-lk, short kicks: {algorithm: chained-lk, lk: {kick_walk: 12, depth: 12}}
