"""What the page is given to show."""
