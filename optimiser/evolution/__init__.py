"""The published algorithms: MOEA/D-RS, and MOEA/D and NSGA-II to compare it with."""
