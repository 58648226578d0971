"""The worked examples of van Hoorn's thesis and of Lenstra's Sequencing by Enumerative Methods."""

import pytest
import stagewise

FT06 = [
    [(2, 1), (0, 3), (1, 6), (3, 7), (5, 3), (4, 6)],
    [(1, 8), (2, 5), (4, 10), (5, 10), (0, 10), (3, 4)],
    [(2, 5), (3, 4), (5, 8), (0, 9), (1, 1), (4, 7)],
    [(1, 5), (0, 5), (2, 5), (3, 3), (4, 8), (5, 9)],
    [(2, 9), (1, 3), (4, 5), (5, 4), (0, 3), (3, 1)],
    [(1, 3), (3, 3), (5, 9), (0, 10), (4, 4), (2, 1)],
]


@pytest.fixture(params=[False, True], ids=["bounded", "plain"])
def plain(request):
    return request.param


def test_weighted_tardiness_with_release_dates(plain):
    result = stagewise.solve_single(
        [5, 3, 5], weight=[4, 1, 10], release=[1, 0, 2], due=[8, 9, 7], plain=plain
    )
    assert (result.value, result.solution["sequence"]) == (22, [3, 1, 2])


def test_job_shop_without_and_with_maintenance(plain):
    jobs = [
        [(1, 3), (2, 7), (3, 9)],
        [(2, 7), (1, 10), (3, 2)],
        [(3, 3), (2, 3), (1, 3)],
        [(1, 5), (3, 5), (2, 7)],
    ]
    assert stagewise.solve_jobshop(jobs, plain=plain).value == 25
    result = stagewise.solve_jobshop(jobs, maintenance=[(10, 2), (10, 2), (11, 8)], plain=plain)
    assert result.value == 29
    assert all(result.solution["maintenances"])


def test_heads_and_tails_without_and_with_a_precedence(plain):
    terms = {"release": [0, 2, 3, 0, 7], "tail": [5, 2, 6, 3, 2], "plain": plain}
    assert stagewise.solve_single([2, 1, 2, 2, 2], **terms).value == 11
    assert stagewise.solve_single([2, 1, 2, 2, 2], precedences=[(4, 2)], **terms).value == 12


def test_weighted_tardiness_of_seven_jobs(plain):
    terms = {"due": [42, 33, 51, 48, 63, 88, 146], "weight": [7, 9, 5, 14, 10, 11, 8]}
    assert stagewise.solve_single([12, 13, 14, 16, 26, 31, 32], plain=plain, **terms).value == 454


@pytest.mark.parametrize(("middle", "makespan"), [(3, 12), (1, 9)])
def test_three_by_three_flow_shops(plain, middle, makespan):
    times = [[2, middle, 3], [1, middle, 1], [3, middle, 2]]
    assert stagewise.solve_flowshop(times, plain=plain).value == makespan


def test_job_shops_whose_jobs_differ_in_length(plain):
    first = [
        [(1, 6), (3, 9), (4, 5)],
        [(2, 7), (3, 6), (4, 7)],
        [(2, 3), (1, 7), (4, 6), (3, 4)],
        [(2, 9), (1, 6), (4, 5)],
    ]
    second = [
        [(1, 2), (2, 3)],
        [(1, 3), (3, 3), (2, 2)],
        [(1, 1), (2, 3), (4, 2)],
        [(1, 4), (4, 1), (3, 3)],
        [(4, 4), (3, 4)],
    ]
    assert [stagewise.solve_jobshop(jobs, plain=plain).value for jobs in (first, second)] == [
        35,
        13,
    ]


def test_ft06_its_optima_and_its_no_wait_form(plain):
    result = stagewise.solve_jobshop(FT06, all_optima=True, plain=plain)
    assert (result.value, result.optima) == (55, 53)
    assert stagewise.solve_jobshop(FT06, no_wait=True, plain=plain).value == 120


def test_array_clustering(plain):
    assert stagewise.solve_cluster([[1, 0, 1, 0], [0, 1, 0, 1]] * 2, plain=plain).value == 8
