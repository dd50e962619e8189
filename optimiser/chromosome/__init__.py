"""Schedules as rows of whole numbers, for genetic algorithms: ours and those of others."""
