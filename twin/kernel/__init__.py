"""The plant rules once more, compiled: the SimPy model's numbers without its explanations."""
