"""What the two engines take and leave: rows, timelines and scores."""
