"""A plan of steps as a network of precedences, in which a move is judged without a replay."""
