"""Reading and writing scenarios, orders, schedules and results."""
