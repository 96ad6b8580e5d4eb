# Your crossover against EAX, and against Lin-Kernighan (LK) without a GA.
# `hga config --experiment` describes every key of this file.
title: My crossover against EAX and LK
instances: [uniform:1000, clustered:1000] # generated; a path to a file will do too
seeds: 6
stop: {time_limit: 1} # seconds for each run
baseline: mine # the others are tested against this one
control: true # adds "mine control": the same GA without your crossover
algorithms:
  mine:
    population: 20
    crossover: {name: "my_ops.py:splice", block: 20}
  eax: # the same GA with the default crossover, and with no LK kicks of hga's own
    population: 20
    finish: none
  chained-lk: {algorithm: chained-lk}
  lk: {algorithm: lk}
