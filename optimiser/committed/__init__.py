"""What a search is not free in: work under way, pins, names, and the plan that it changes."""
