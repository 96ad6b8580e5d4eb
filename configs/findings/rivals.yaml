# EAX against the other crossovers, and the GA against each LK baseline, at equal time.
title: Crossovers and baselines
instances: [uniform:2000, clustered:2000, u2152]
seeds: 8
stop: {time_limit: 1, agreement: null}
algorithms:
  eax: {crossover: eax}
  gpx: {crossover: gpx, population: 16}
  dpx: {crossover: dpx, population: 10}
  erx: {crossover: erx, population: 10}
  ox: {crossover: ox, population: 10}
  pmx: {crossover: pmx, population: 10}
  chained-lk: {algorithm: chained-lk}
  multistart-lk: {algorithm: multistart-lk}
  two-stage-lk: {algorithm: two-stage-lk}
  lk: {algorithm: lk}
