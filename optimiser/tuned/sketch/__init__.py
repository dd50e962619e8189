"""A rough, quick schedule of whole batches in a given order, to find orders worth a replay."""
