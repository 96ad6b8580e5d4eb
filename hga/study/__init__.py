"""Many runs from Python: experiments, their results, and batches of instances."""
