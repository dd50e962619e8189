"""From chromosomes to an oracle's rows, compiled to keep up with the kernel."""

from twin.kernel.compiling import compiled
from twin.kernel.tables import Table
from twin.kernel.views import lean
from twin.population import COLUMNS, MIXER, NOT_GIVEN, RECIPE, TANK


@compiled
def decode(
    chromosomes: Table,
    upper: Table,
    recipes: Table,
    firsts: Table,
    mixers: Table,
    scratch: Table,
    result: Table,
    starts: Table,
) -> bool:
    """A counting sort by priority. Returns False at the first gene that is out of range."""
    places, rows, most = lean(scratch), lean(result), lean(upper)
    for member in range(len(chromosomes)):
        genes = lean(chromosomes)[member]
        outside = False
        for gene in range(len(genes)):
            outside |= (genes[gene] < 0) | (genes[gene] > most[gene])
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
                row = rows[places[genes[2 * instance + 1]]]
                places[genes[2 * instance + 1]] += 1
                row[RECIPE] = recipes[instance]
                row[MIXER] = mixers[firsts[instance] + genes[2 * instance] - 1]
                for column in range(TANK, COLUMNS):
                    row[column] = NOT_GIVEN
    return True
