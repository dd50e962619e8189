"""The SimPy model: the plant rules, in the form that everything else is checked against."""
