"""A file is read in the one way that it allows, or the user is asked, and any answer works."""

import csv
import itertools
import json
import shlex
from pathlib import Path

import pytest
import stagewise

FIXTURES = Path(__file__).parents[1] / "fixtures"
CASES = [
    (FIXTURES / folder / row["file"], shlex.split(row["options"]), row["value"], row["refusal"])
    for folder in ("reading", "tables", "formats")
    for row in csv.DictReader((FIXTURES / folder / "expected.csv").read_text().splitlines())
]


@pytest.mark.parametrize(
    ("path", "options", "value", "cause"), CASES, ids=[case[0].name for case in CASES]
)
def test_each_reported_case(cli, path, options, value, cause):
    if cause:
        assert cause in cli.refusal(path, *options)
        return
    result = cli.solve(path, *options)
    if value == "infeasible":
        assert result["status"] == value
    else:
        assert result["status"] == "optimal"
        assert result["value"] == pytest.approx(float(value), abs=1e-3), result["read_as"]


def test_all_open_points_come_in_one_message_and_their_answers_add_up(cli):
    table = "job,hours,Due,Prio,Bob's tool,area (m2)\nA,3,9:00,1,T1,4\nB,2,10:00,2,T2,5\n"
    message = cli.refusal(table)
    assert "4 points are open" in message
    chosen = [
        "--columns Prio=rank",
        "--columns 'Bob'\\''s tool=ignore'",
        "--columns 'area (m2)=ignore'",
        "--begin 8:00",
    ]
    assert set(chosen) <= set(cli.answers(table))
    # A first ends 2 hours late at weight 2, and B 3 hours late at weight 1.
    assert cli.optimum(table, *shlex.split(" ".join(chosen))) == 7


@pytest.mark.parametrize(
    "table",
    [
        "Order no,Customer,Description,Hours,Due,Status,Phone\n7,Ash,hinge,3,2,open,555 0101\n"
        "9,Bay,frame,2,9,open,555 0102\n",
        "job,colour,duration,due,notes\nA,red,3,2,\nB,blue,2,9,call first\n",
        "job,duration,due,priority\nA,3,2,normal\nB,2,9,normal\n",
        "# job,duration,due\nA,3,2\nB,2,9\n",
        "job,duration,due\n#7,3,2\n#8,2,9\n",
        "job,duration,due\nA,3,2\nB,2,9\nTotal,5,\n",
        "job,duration,due\nA,3,2\nB,2,9\n,5,\n",
        "job,duration,due,weight\nA,3,2,1\nB,2,,\n",
        "job,qty,pieces per hour,due\nA,120,40,2\nB,100,30,9\n",
        "job,qty,cycle time (min),due (min)\nA,6,0.5,2\nB,4,0.5,9\n",
        "job,duration,UoM,due (min)\nA,3,min,2\nB,2,h,900\n",
    ],
)
def test_a_clean_table_needs_no_option(cli, table):
    assert cli.optimum(table) == 1


@pytest.mark.parametrize(
    ("table", "value"),
    [
        ("Job,Customer,Machine,Hours\nJ1,Ash,Saw,3\nJ2,Ash,Mill,4\n", 4),
        ("Product,Order,Machine,Hours\nP,71,Saw,3\nP,71,Mill,2\nP,72,Mill,4\nP,72,Saw,1\n", 6),
        ("OF,Poste de charge,Durée\nA,Scie,3\n,Tour,2\nB,Tour,4\n,Scie,1\n", 6),
        ("Job,Cut,Paint\nA,3,4\nB,2,5\nC,4,1\nInsgesamt,9,10\n", 12),
        ("Job,Hours\nTotal Wine,3\nB,2\n", 5),
        ("Job,Hours,Days until due\nA,16,1\nB,12,1\n", 4),
        ("Job,Hours,Release,Due\nA,30,20260302,20260302\n", 6),
        ("Job,Minutes,Release,Due\nA,90,0830,0930\n", 30),
        ("Job,Qty,Minutes per 100 pcs\nA,250,2\n", 5),
        ("Job,Total hours,Due,Late fee\nA,3,1,€5\n", 10),
    ],
)
def test_headings_and_cells_settle_the_meaning(cli, table, value):
    assert cli.optimum(table) == value


@pytest.mark.parametrize(
    ("table", "answer"),
    [
        ("Order,Area,Hours\nA,North,3\nA,South,2\nB,South,4\n", "--columns Area=machine"),
        ("Job,Hours,Where\nA,3,M1\nB,2,M2\nC,4,M1\n", "--columns Where=machine"),
        ("Job,Hours,Follows\nA,3,B\nB,2,\n", "--columns Follows=after"),
        ("Job,Hours,Status\nA,3,done\nB,2,open\n", "--columns Status=ignore"),
        ("Job,Hours,Due,Class\nA,3,1,low\nB,2,1,\n", "--columns Class=weight,=1,low=1"),
        ("Job,Hours,Due,Weight (1 = most urgent)\nA,3,1,1\nB,2,1,2\n", "--columns 4=rank"),
        ("Job,Cut,Paint,Oven temp\nA,3,4,180\nB,2,5,250\n", "--columns 'Oven temp=ignore'"),
        ("Job,Line North,Line South\nA,3,4\nB,2,5\n", "--problem parallel"),
        ("Job,Hours,Due week\nA,3,12\n", "--columns 'Due week=ignore'"),
        ("Job,Duration,Unit\nA,3,h\nB,20,perc\n", "--columns Unit=ignore"),
        ("Job,Duration,Due,Unit\nA,3,4,h\nB,20,5,perc\n", "--columns Unit=ignore"),
        ("Job,Machine,Hours\n<b>A</b>&nbsp;,saw,3\nA,mill,2\nB,saw,1\n", "--names loose"),
        ("10\n" + "".join(f"{9 * i + 1} {i * 37 % 100}\n" for i in range(10)), "--columns x,y"),
        ("Job,Hours\nA,3\nB,2\nC,4\nThis week,9\n", "--skip-rows 5"),
        ("Job,Hours\nA,3\nB,2\n\nHours per day,8\n", "--skip-rows 5"),
        ("Job,Hours\nWeek 1\nA,3\nB,2\nC,4\nsubject to change\n", "--skip-rows 2,6"),
    ],
)
def test_what_may_matter_is_asked_about(cli, table, answer):
    assert cli.answered(table, answer)["status"] == "optimal"


def test_a_last_row_named_like_the_others_is_no_total(cli):
    assert cli.optimum("name,x,y\nA,0,0\nB,0,10\nC,10,0\nD,10,10\n") == 40


def test_huge_marks_leave_a_minus_one_open(cli):
    form = '{"problem": "tsp", "distances": [[0, -1, 9], [5, 0, 9], [9, 9, 0]]}'
    assert cli.answered(form, "--forbidden=-1", "--forbidden", "huge")["value"] == 23


def test_dates_of_single_operations_are_refused(cli):
    form = {"duration_matrix": [[2, 3]], "machines_matrix": [[0, 1]]}
    plain = {"release_dates_matrix": [[0, 0]], "due_dates_matrix": [[None, None]]}
    assert cli.optimum(json.dumps(form | plain)) == 5
    dated = {"metadata": {"release_dates_matrix": [[9, 0]]}}
    assert "single operations" in cli.refusal(json.dumps(form | dated))


def test_a_list_in_the_shape_of_the_published_ones_is_of_durations_and_due_dates(cli):
    # Ten jobs of 50 in the order of their due dates: only the last is late, by 500 - 470.
    assert cli.optimum("10\n" + "".join(f"50 {290 + 20 * i}\n" for i in range(10))) == 30


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("job,duration\nA,4 pcs\nB,5 h\n", '"4 pcs"'),
        ("job,eligible machine,time\nA,M,some\nA,N,9\nB,M,2\nB,N,3\nC,N,4\nC,M,1\n", '"some"'),
        (",D,A,B,C,demand\nD,0,1,2,3,0\nZ,1,0,2,3,1\nB,1,2,0,3,1\nC,1,2,3,0,1\n", 'labelled "Z"'),
    ],
)
def test_a_faulty_cell_is_named(cli, table, cause):
    assert cause in cli.refusal(table)


def test_a_matrix_of_changeovers_may_name_its_direction_and_its_unit(cli):
    table = "job,hours,deadline\nA,1,1\nB,1,\n"
    for corner, value in [("from \\ to", 2.5), ("to \\ from", 4)]:
        cli.write(f"Changeovers in minutes\n{corner},A,B\nA,0,30\nB,120,0\n", "changes.csv")
        assert cli.optimum(table, "--setups", "changes.csv", "--time-unit", "hours") == value


def test_a_priority_is_no_question_where_weights_play_no_part(cli):
    table = "job,duration,due,priority\nA,4,0,1\nB,2,0,2\n"
    assert cli.optimum(table, "--objective", "tardiness") == 8


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        ("job,duration,cost\nA,1,2\n", "--columns cost=prize", "has no use"),
        ("job,duration,shade\nA,1,red\n", "--columns shade=family", "has no use"),
        ("job,duration,p\nA,1,High\nB,1,Mid\n", "--columns 3=weight,High=5", '"Mid"'),
        ("job,duration\nA,1\n", "--jobs 3", "--jobs does not apply"),
        ("job,duration\nA,1\n", "--speed 30", "--speed does not apply"),
        ("job,duration\nA,1\n", "--hidden skip", "--hidden does not apply"),
        ("job,duration\nA,1\n", "--columns fleet:a=ignore", "there is no --fleet"),
        ("2\n0 5\n5 0\n0 60\n10 20\n", "--problem tsptw --start 2", "--start does not apply"),
    ],
)
def test_an_option_is_never_dropped(cli, table, options, cause):
    assert cause in cli.refusal(table, *options.split())


def test_python_asks_too_and_takes_a_map_of_words(tmp_path):
    path = tmp_path / "orders.csv"
    path.write_text("job,duration,due,urgency\nA,4,0,High\nB,2,0,Low\n")
    with pytest.raises(ValueError, match="urgency=weight"):
        stagewise.read(path)
    instance = stagewise.read(path, columns={"urgency": {"High": 5, "Low": 1}})
    assert stagewise.solve(instance).value == 26


def test_a_shop_with_due_dates_minimises_tardiness_and_keeps_its_kind(cli):
    table = "job,machine,duration,due\nA,saw,3,4\nA,mill,2,4\nB,saw,1,9\nB,mill,1,9\n"
    result = cli.solve(table)
    assert (result["problem"], result["objective"], result["value"]) == ("jobshop", "tardiness", 1)
    assert cli.solve(table, "--problem", "flowshop")["problem"] == "flowshop"
    assert cli.solve("job,M1,M2,due\nA,3,2,4\n")["objective"] == "tardiness"


@pytest.mark.parametrize("objective", ["tardiness", "max-lateness", "tardy-jobs"])
@pytest.mark.parametrize("problem", ["single", "flowshop", "jobshop"])
def test_a_job_without_a_due_date_is_never_late(cli, problem, objective):
    durations, due = [4, 7, 2, 5], [30, None, 1, 6]
    measure = {
        "tardiness": lambda late: sum(max(0, time) for time in late),
        "max-lateness": max,
        "tardy-jobs": lambda late: sum(time > 0 for time in late),
    }[objective]

    def value(order):
        ends = itertools.accumulate(durations[job] for job in order)
        return measure([end - due[job] for job, end in zip(order, ends, strict=True) if due[job]])

    fields = {
        "single": {"durations": durations},
        "flowshop": {"times": [[time, 0] for time in durations]},
        "jobshop": {"jobs": [[[1, time]] for time in durations]},
    }[problem]
    form = json.dumps({"problem": problem, "due": due} | fields)
    result = cli.solve(form, "--objective", objective, "--plot", "chart.svg")
    assert result["value"] == min(map(value, itertools.permutations(range(4))))
    assert ["lateness" in job for job in result["solution"]["jobs"]] == [True, False, True, True]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("dates", "--due-time 0:00"),
        ("job-shop", "--objective makespan"),
        ("one-route", "--objective makespan --problem flowshop"),
        ("guessed", "--columns priority=weight --columns qty=ignore"),
        ("figures", "--columns Width=ignore --columns Size=ignore"),
        ("second-depot", "--start 1 --names exact"),
        ("latitudes", "--speed none"),
    ],
)
def test_what_an_earlier_release_stored_opens_with_its_reading(cli, name, options):
    stored = FIXTURES / "earlier-readings" / name
    instance, result = stored.with_suffix(".csv"), stored.with_suffix(".json")
    earlier = json.loads(result.read_text())
    resumed = cli.solve(instance, "--resume", stored)
    assert (resumed["value"], resumed["objective"]) == (earlier["value"], earlier["objective"])
    assert resumed["notes"][-1].endswith(options)
    assert "valid" in cli.run("verify", instance, result, check=True).stdout
    if name in ("dates", "one-route"):
        assert cli.solve(instance, "--initial", result)["status"] == "optimal"
    wrong = cli.write(json.dumps(earlier | {"value": 1000, "bound": 1000}), "wrong.json")
    assert cli.run("verify", instance, wrong).returncode != 0
