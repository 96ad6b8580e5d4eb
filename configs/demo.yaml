# `make demo`: the GA against plain and chained LK, on generated instances.
title: The GA against Lin-Kernighan
instances: [clustered:2000, uniform:1000]
seeds: 5
stop: {time_limit: 1.5}
baseline: chained-lk
algorithms:
  hga: {}
  chained-lk: {algorithm: chained-lk}
  lk: {algorithm: lk}
