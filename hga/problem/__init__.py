"""Instances: their metrics, constraints, generators and published lengths."""
