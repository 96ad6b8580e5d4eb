# The paper's experiment at its own settings: LK from random tours, with and without the lists.
title: The pre-execution method, reproduced
instances:
  - source: d493
    settings: {paper: &d493 {candidates: {size: 50, repeats: 493}}, delaunay: *d493}
  - source: nrw1379
    settings: {paper: &nrw {candidates: {size: 140, repeats: 500}}, delaunay: *nrw}
  - source: fl3795
    settings: {paper: &fl {candidates: {size: 380, repeats: 500}}, delaunay: *fl}
  - source: rl5915
    settings: {paper: &rl {candidates: {size: 600, repeats: 500}}, delaunay: *rl}
  - source: brd14051
    settings: {paper: {candidates: {size: 300, repeats: 1600}}, delaunay: {candidates: {size: 300, repeats: 1600}}}
  - source: vm22775
    settings: {paper: {candidates: {size: 500, repeats: 1500}}, delaunay: {candidates: {size: 500, repeats: 1500}}}
seeds: 10
defaults: {initial: random, lk: {breadth: [5, 3, 2], depth: 30}}
algorithms:
  baseline: {algorithm: lk}
  paper: {algorithm: two-stage-lk}
  delaunay: {algorithm: two-stage-lk, candidates: {delaunay: true}}
