"""The algorithms that the GA is compared with."""
