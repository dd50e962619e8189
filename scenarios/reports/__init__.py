"""Results for people: text for the terminal, matplotlib charts, and the HTML report."""
