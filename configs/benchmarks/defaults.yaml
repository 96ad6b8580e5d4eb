# The default settings with no budget, on two threads.
title: Default settings
instances: [d493, nrw1379, pr2392, fl3795, fnl4461, rl5915]
seeds: 5
target_gap: 0.01
algorithms:
  hga: {threads: 2}
