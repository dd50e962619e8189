"""What the planner has done, and how it is kept on disk."""
