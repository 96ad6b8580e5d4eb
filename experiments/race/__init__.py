"""The race between hga and other solvers; see docs/performance.md."""
