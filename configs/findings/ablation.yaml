# Which parts of the default pipeline matter, at equal time: candidate lists by where LK runs.
# The population's own edges stay out of the lists, so that each source stands alone.
title: Candidate lists and refinement
instances: [uniform:2000, clustered:2000, u2152]
seeds: 10
stop: {time_limit: 1, agreement: null}
defaults: {feedback: false, finish: none}
algorithms:
  default: {feedback: true}
  frequency: {grid: {refine: [none, offspring, trials]}}
  nearest:
    candidates: {name: nearest, length: 8}
    grid: {refine: [none, offspring, trials]}
  alpha:
    candidates: alpha
    grid: {refine: [none, offspring, trials]}
  padding alone:
    candidates: {name: nearest, length: 4, delaunay: true}
  frequency alone:
    candidates: {padding: 0, delaunay: false, neighbours: 8}
