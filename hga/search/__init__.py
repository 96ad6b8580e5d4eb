"""Tours, their construction and Lin-Kernighan, on integer costs."""
