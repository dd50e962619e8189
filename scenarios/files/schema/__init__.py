"""Each field of a scenario, an order list and a schedule, declared once."""
