"""The default optimiser: decomposition with seeding, repair and compiled local search."""
