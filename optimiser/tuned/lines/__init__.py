"""Plans as each mixer's sequence of batches, for recipes of one step."""
