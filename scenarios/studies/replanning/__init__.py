"""Following the plant through the day, and planning again."""
