"""A quick walk that only orders and places given batches, and judges a move before making it."""
