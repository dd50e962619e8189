"""From chromosomes to an oracle's rows, compiled to keep up with the kernel."""

from twin.compiling.decorators import compiled
from twin.compiling.records import Record, Records, Table
from twin.records.population import NOT_GIVEN, Rows


class Instance(Record):
    """One batch that a chromosome may run."""

    gene: int  # its first
    first_step: int
    steps: int


@compiled
def decode(
    chromosomes: Table,
    upper: Table,
    instances: Records[Instance],
    firsts: Table,
    mixers: Table,
    places: Table,
    rows: Rows,
    starts: Table,
    genes_of_rows: Table,
) -> bool:
    """A counting sort by priority. Returns False at the first gene that is out of range.

    A batch's rows stay together, so every mixer takes the batches in one order: no deadlock.
    Unless `genes_of_rows` is empty, it gets each row's place in the chromosome.
    """
    for member in range(len(chromosomes)):
        genes = chromosomes[member]
        outside = False
        for gene in range(len(genes)):
            outside |= (genes[gene] < 0) | (genes[gene] > upper[gene])
        if outside:
            return False
        for priority in range(len(places)):
            places[priority] = 0
        for index in range(len(instances)):
            own = instances[index]
            places[genes[own.gene + 1] + 1] += own.steps * (genes[own.gene] != 0)
        place = starts[member]
        for priority in range(len(places)):
            place += places[priority]
            places[priority] = place
        starts[member + 1] = place
        for index in range(len(instances)):
            own = instances[index]
            for number in range(own.steps if genes[own.gene] else 0):
                place = places[genes[own.gene + 1]]
                places[genes[own.gene + 1]] += 1
                row, step = rows[int(place)], own.first_step + number
                choice = genes[own.gene + 1 + number] if number else genes[own.gene] - 1
                row.step, row.mixer = step, mixers[firsts[step] + choice]
                row.before = place - 1 - starts[member] if number else NOT_GIVEN
                if len(genes_of_rows):
                    genes_of_rows[place] = own.gene + 1 + number
                row.tank = row.cleaning = row.mixing = NOT_GIVEN
                row.clean_start = row.start = row.transfer_start = row.end = NOT_GIVEN
    return True
