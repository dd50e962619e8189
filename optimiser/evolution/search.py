"""Runs one of the published algorithms."""

from dataclasses import replace

from optimiser.chromosome.parameters import Parameters
from optimiser.evolution.breeding import Breeder
from optimiser.evolution.moead import moead
from optimiser.evolution.nsga2 import nsga2
from optimiser.options import Options
from optimiser.search import Algorithm, Job, Proposal


def search(options: Options, algorithm: Algorithm, job: Job, parameters: Parameters) -> Proposal:
    if algorithm != "moead-rs":
        parameters = replace(parameters, two_way_mutation=False, elitism=False)
    breeder = Breeder(options, job, parameters)
    (nsga2 if algorithm == "nsga2" else moead)(breeder)
    return breeder.proposal()
