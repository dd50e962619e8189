"""Plans as one list of steps, for batches that go through several mixers."""
