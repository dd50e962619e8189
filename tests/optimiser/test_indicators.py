import numpy as np
import pytest

from optimiser.indicators import dci, hypervolumes, sign_test


def fronts(*lists):
    return [np.array(points, float).reshape(-1, 2) for points in lists]


def test_dci_of_the_worked_example():
    example = fronts(
        [(0.13, 6.87), (1.21, 4.79), (2.37, 2.63), (4.53, 2.47), (5.69, 1.31), (7.85, 0.15)],
        [(0.05, 7.95), (0.13, 6.87), (4.61, 1.39), (6.77, 0.23), (7.85, 0.15)],
        [(1.21, 4.79), (1.29, 3.71), (3.45, 2.55), (4.53, 2.47)],
    )
    grid = (np.zeros(2), np.full(2, 8.0))
    assert dci(example, 8, grid) == pytest.approx([28 / 33, 20 / 33, 17 / 33])


def test_a_dominated_or_empty_front_scores_nothing():
    assert dci(fronts([(2, 2), (1, 3)], [], [(1, 1)]), 10) == [0, 0, 1]


def test_constant_objectives_are_dropped():
    flat = fronts([(0, 4), (1, 3)], [(4, 0)])
    padded = [np.column_stack([front, np.full(len(front), 7)]) for front in flat]
    assert dci(padded, 4) == dci(flat, 4)


def test_hypervolume_is_a_share_of_the_box():
    assert hypervolumes(fronts([(0, 0)], [(5, 9)], [])) == pytest.approx([1, (0.1 / 1.1) ** 2, 0])


def test_sign_test():
    assert sign_test(9, 1) == 2 * 11 / 1024
    assert sign_test(0, 0) == sign_test(3, 3) == 1
