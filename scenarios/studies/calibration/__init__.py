"""Fits a plant's times to a log of batches. `study.py` is the way in."""
