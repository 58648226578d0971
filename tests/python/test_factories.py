"""Setups, blocking, choices of machines and cost curves, from each form of input."""

import itertools
import json
import subprocess

import pytest
import stagewise

ORDERS = "job,duration,due,family\nA,3,4,red\nB,2,6,blue\nC,4,9,red\nD,1,20,blue\n"
COLOURS = [[0, 5], [1, 0]]
FLEXIBLE = [[[(1, 3), (2, 5)], (2, 2)], [[(1, 4), (2, 2)], [(1, 1), (3, 6)]]]


def least_tardiness(durations, due, setup):
    def cost(order):
        steps = zip((None, *order), order, strict=False)
        ends = itertools.accumulate(setup(before, job) + durations[job] for before, job in steps)
        return sum(max(0, end - due[job]) for job, end in zip(order, ends, strict=True))

    return min(map(cost, itertools.permutations(range(len(due)))))


def colour_change(before, job):
    return 0 if before is None else COLOURS[before % 2][job % 2]


@pytest.mark.parametrize(
    "changeovers",
    [
        ",red,blue\nred,0,5\nblue,1,0\n",
        "from;blue;red\nblue;-;1\nred;5;-\n",
        "from,to,minutes\nred,blue,5\nblue,red,1\n",
        "red,blue,5\nblue,red,1\n",
        "0 5\n1 0\n",
    ],
)
def test_changeovers_between_families_from_a_second_file(cli, changeovers):
    cli.write(changeovers, "colours.csv")
    expected = least_tardiness([3, 2, 4, 1], [4, 6, 9, 20], colour_change)
    assert cli.optimum(ORDERS, "--setups", "colours.csv") == expected


def test_the_same_from_arrays():
    result = stagewise.solve_single(
        [3, 2, 4, 1], due=[4, 6, 9, 20], family=[1, 2, 1, 2], setups=COLOURS
    )
    assert result.value == least_tardiness([3, 2, 4, 1], [4, 6, 9, 20], colour_change)


def test_a_setup_before_the_first_job(cli):
    cli.write("from,to,time\nstart,red,7\nstart,blue,2\nred,blue,5\nblue,red,1\n", "colours.csv")
    assert cli.optimum(ORDERS, "--setups", "colours.csv", "--objective", "makespan") == 13


def test_a_changeover_that_is_not_listed_is_asked_about(cli):
    cli.write("from,to,time\nred,blue,5\n", "colours.csv")
    options = "--setups", "colours.csv", "--objective", "makespan"
    assert cli.answered(ORDERS, "--unlisted zero", *options)["value"] == 10
    assert cli.answered(ORDERS, "--unlisted reverse", *options)["value"] == 15


def test_numbered_families_take_a_matrix_without_labels_in_their_order(cli):
    cli.write("0,1\n7,0\n", "changes.csv")
    table = "job,family,duration,deadline\nA,2,1,1\nB,1,1,\n"
    assert cli.optimum(table, "--setups", "changes.csv") == 9


def test_nothing_comes_between_a_setup_and_its_operation(cli):
    path = cli.write(
        json.dumps({"problem": "jobshop", "jobs": [[[1, 2]], [[1, 0]]], "setups": [3, 0]})
    )
    for start, status in [(0, 0), (3, 1), (5, 0)]:
        claim = cli.write(json.dumps({"starts": [[3], [start]]}), "starts.json")
        assert cli.run("verify", path, claim).returncode == status


@pytest.mark.parametrize(
    ("changeovers", "cause"),
    [
        (",red,blue\nred,0,5\nblue,soon,0\n", '"soon"'),
        (",red,blue\nred,0,5\nblue,1,0\n", '"green"'),
    ],
)
def test_a_fault_in_the_changeovers_is_named(cli, changeovers, cause):
    cli.write(changeovers, "colours.csv")
    orders = ORDERS.replace("family", "colour").replace("20,blue", "20,green")
    assert cause in cli.refusal(orders, "--setups", "colours.csv")


def test_a_way_round_may_be_shorter_than_the_changeover():
    setups = [[0, 1, 90], [90, 0, 1], [90, 90, 0]]
    assert stagewise.solve_single([1, 1, 1], setups=setups).value == 5
    assert stagewise.solve_jobshop([[(1, 1)]] * 3, setups=setups).value == 5


def test_a_machine_is_set_up_before_its_job_arrives():
    assert stagewise.solve_flowshop([[9, 1]], setups=[4]).value == 4 + 9 + 1


def test_blocking_holds_a_machine():
    times = [[1, 9], [1, 9], [18, 1]]
    assert stagewise.solve_flowshop(times).value == 21
    assert stagewise.solve_flowshop(times, blocking=True).value == 29


def test_parallel_machines():
    assert stagewise.solve_parallel([3, 3, 2, 2, 2], 2).value == 6
    result = stagewise.solve_parallel([[2, None], [9, 3], [1, 1]])
    assert (result.value, result.solution["machines"]) == (3, [[1], [2], [1]])
    assert sorted(result.solution["sequences"][0]) == [1, 3]


def test_a_choice_of_machines():
    result = stagewise.solve_jobshop(FLEXIBLE)
    assert (result.value, result.solution["machines"]) == (5, [[1, 2], [2, 1]])


def test_a_hybrid_flow_shop():
    times = [[1, 6]] * 4
    assert stagewise.solve_flowshop(times, machines=[1, 2]).value == 14
    assert stagewise.solve_flowshop(times, machines=[1, None]).value == 10


def test_dates_in_a_job_shop():
    jobs = [[(1, 2), (2, 2)], [(2, 3), (1, 1)]]
    dates = {"release": [0, 1], "due": [4, 5], "weight": [1, 10]}
    assert stagewise.solve_jobshop(jobs, objective="weighted-tardiness", **dates).value == 2


def test_cost_curves(cli):
    step, ramp = [(3, 0), (3, 10)], [(0, 0), (4, 1)]
    assert stagewise.solve_single([3, 2], costs=[step, ramp]).value == 1.25
    cli.write("Fines\ncost,job,end,note\n0,A,3,\n10,A,3,late\n0,B,0,\n1,B,4,\n", "costs.csv")
    assert cli.optimum("job,duration\nA,3\nB,2\n", "--costs", "costs.csv") == 1.25


CASES = {
    "setups": (["flowshop-setups", "--size", 6, "--machines", 3], []),
    "blocking": (["flowshop", "--size", 6, "--machines", 3], ["--blocking"]),
    "parallel": (["parallel-setups", "--size", 7, "--machines", 2], []),
    "flexible": (["jobshop-flexible", "--size", 4, "--machines", 3], []),
    "pools": (["flowshop", "--size", 5, "--machines", 2], ["--machines", "2,unlimited"]),
}


@pytest.mark.parametrize(("recipe", "options"), CASES.values(), ids=CASES)
def test_a_result_is_verified_drawn_and_taken_as_a_start(cli, recipe, options):
    path = cli.generate(*recipe)
    result = cli.solve(path, *options, "--output", "result.json", "--plot", "chart.svg")
    assert cli.run("verify", path, "result.json", *options).returncode == 0
    assert "<rect" in (cli.folder / "chart.svg").read_text()
    again = cli.solve(path, *options, "--initial", "result.json", "--time-limit", 0)
    assert again["value"] == result["value"]
    cli.write(json.dumps(result | {"value": result["value"] - 1}), "wrong.json")
    assert cli.run("verify", path, "wrong.json", *options).returncode == 1


@pytest.mark.parametrize(
    ("recipe", "options", "formulation"),
    [
        ("flowshop-setups --size 16 --machines 8", "", "coupled"),
        ("flowshop --size 16 --machines 8", "--blocking", "coupled"),
        ("parallel-setups --size 22 --machines 3", "--objective makespan", "machines-in-turn"),
        ("jobshop-flexible --size 9 --machines 6", "", "mode-decisions"),
        ("flowshop --size 13 --machines 3", "--machines 2,2,unlimited", "mode-decisions"),
    ],
)
def test_a_search_under_way_resumes(cli, recipe, options, formulation):
    assert cli.resumed_formulation(cli.generate(*recipe.split()), *options.split()) == formulation


def test_verify_finds_a_missing_setup(cli):
    path = cli.write(
        json.dumps({"problem": "jobshop", "jobs": [[[1, 2]], [[1, 2]]], "setups": [[0, 3], [3, 0]]})
    )
    result = cli.solve(path) | {"value": 4, "bound": 4, "solution": {"starts": [[0], [2]]}}
    done = cli.run("verify", path, cli.write(json.dumps(result), "result.json"))
    assert done.returncode == 1
    assert "the setup for job 2" in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("fields", "options", "cause"),
    [
        (
            {"problem": "parallel", "machines": 2, "durations": [1, 2], "precedences": [[1, 2]]},
            [],
            "precedences",
        ),
        ({"problem": "parallel", "times": [[1, 2], [None, None]]}, [], "no machine can take job 2"),
        ({"problem": "parallel", "durations": [1, 2]}, [], "--machines"),
        (
            {"problem": "jobshop", "jobs": [[[1, 0]], [[1, 0]]], "setups": COLOURS},
            [],
            "length zero",
        ),
        ({"problem": "jobshop", "jobs": FLEXIBLE}, ["--maintenance", "9:1"], "choice of machines"),
        ({"problem": "jobshop", "jobs": FLEXIBLE}, ["--no-wait"], "choice of machines"),
        ({"problem": "jobshop", "jobs": FLEXIBLE}, ["--blocking"], "--blocking"),
        (
            {"problem": "flowshop", "times": [[1, 2]]},
            ["--blocking", "--machines", "1,2"],
            "--blocking",
        ),
        ({"problem": "single", "durations": [1], "costs": [[[0, 5], [1, 4]]]}, [], "falls"),
        ({"problem": "single", "durations": [1, 2], "setups": [[0, 1]]}, [], "setups"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(cli, fields, options, cause):
    assert cause in cli.refusal(json.dumps(fields), *options)


def test_no_output_replaces_the_file_of_setups(cli):
    cli.write("0,5\n1,0\n", "colours.csv")
    assert "overwrite" in cli.refusal(ORDERS, "--setups", "colours.csv", "--output", "colours.csv")


def test_lenstras_aircraft_parts(root):
    pools = {"fitting": 6, "furnace": None}
    result = stagewise.solve(stagewise.read(root / "examples/aircraft-parts.csv", machines=pools))
    assert (result.status, result.value) == ("optimal", 67.5)


@pytest.mark.parametrize(
    ("durations", "due", "optimum"),
    [([7, 4, 2, 1], [2, 4, 6, 8], 12), ([11, 10, 7, 4, 2, 1], [10, 12, 14, 16, 18, 19], 35)],
)
def test_shangs_examples(cli, build, durations, due, optimum):
    path = cli.write(json.dumps({"problem": "single", "durations": durations, "due": due}))
    assert cli.optimum(path) == optimum
    for k in "123":
        command = [build / "bench/stagewise-baseline", "branch-and-merge", path, k]
        assert json.loads(subprocess.check_output(command))["value"] == optimum


@pytest.mark.parametrize("seed", range(1, 6))
def test_branch_and_merge_agrees_with_the_decomposition(cli, build, seed):
    path = cli.generate("tardiness", "--size", 18, "--seed", seed)
    command = [build / "bench/stagewise-baseline", "branch-and-merge", path, str(seed)]
    assert json.loads(subprocess.check_output(command))["value"] == cli.optimum(path)
