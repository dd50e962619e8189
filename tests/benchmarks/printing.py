"""Markdown tables, printed row by row."""


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def head(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))
