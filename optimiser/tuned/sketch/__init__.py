"""A rough, quick schedule of whole batches in a given order, to find which order is worth replaying."""
