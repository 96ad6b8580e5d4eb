"""The GA and the LK baselines, behind one function."""
