"""An order list as an ERP exports it: which lines are demand, for how much, and when."""
