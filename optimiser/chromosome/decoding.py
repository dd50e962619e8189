"""From chromosomes to an oracle's rows, compiled to keep up with the kernel."""

from twin.compiling.decorators import compiled
from twin.compiling.records import Table
from twin.records.population import NOT_GIVEN, Rows


@compiled
def decode(
    chromosomes: Table,
    upper: Table,
    recipes: Table,
    firsts: Table,
    mixers: Table,
    places: Table,
    rows: Rows,
    starts: Table,
) -> bool:
    """A counting sort by priority. Returns False at the first gene that is out of range."""
    for member in range(len(chromosomes)):
        genes = chromosomes[member]
        outside = False
        for gene in range(len(genes)):
            outside |= (genes[gene] < 0) | (genes[gene] > upper[gene])
        if outside:
            return False
        for priority in range(len(places)):
            places[priority] = 0
        for instance in range(len(recipes)):
            places[genes[2 * instance + 1] + 1] += genes[2 * instance] != 0
        place = starts[member]
        for priority in range(len(places)):
            place += places[priority]
            places[priority] = place
        starts[member + 1] = place
        for instance in range(len(recipes)):
            if genes[2 * instance]:
                row = rows[int(places[genes[2 * instance + 1]])]
                places[genes[2 * instance + 1]] += 1
                row.recipe = recipes[instance]
                row.mixer = mixers[firsts[instance] + genes[2 * instance] - 1]
                row.tank = row.cleaning = row.mixing = NOT_GIVEN
                row.clean_start = row.start = row.transfer_start = row.end = NOT_GIVEN
    return True
