"""Bounds from the work that every step asks of its mixer and its crews."""
