"""What every algorithm runs within: its settings, its clock and its checkpoints."""
