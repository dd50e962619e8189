"""One cell to one value: numbers, amounts, times and names."""
