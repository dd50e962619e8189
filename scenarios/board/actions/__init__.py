"""What the page can ask for. Each leads from one situation to the next, and changes nothing."""
