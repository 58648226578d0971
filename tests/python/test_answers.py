"""Each answer that a question offers gives the value of that reading."""

import openpyxl
import pytest

# One machine. The weight, a rule or the count of pieces changes the value.
JOBS = [
    # With B after A, the two are 1 and 5 late; else 2 and 3.
    (
        "job,hours,due,Preceded by\nA,3,2,\nB,2,0,A\n",
        {"--columns 'Preceded by=after'": 6, "--columns 'Preceded by=ignore'": 5},
    ),
    ("job,minutes per piece\nA,3\nB,2\n", {"--columns 'minutes per piece=duration'": 5}),
    (
        "job,duration,due,Promised\nA,3,9,1\nB,2,9,5\n",
        {"--columns Promised=ignore": 0},
    ),
]

# Job A takes 3 on the saw and 2 on the mill, and B takes 4 on the mill.
OPERATIONS = [
    (
        "job,operation,machine,duration\nA,cut,saw,3\nA,cut,mill,2\nB,face,mill,4\n",
        {"--columns operation=step": 4, "--columns operation=ignore": 6},
    ),
    (
        "order,product,machine,duration\n1,A,saw,3\n2,A,mill,2\n1,B,mill,4\n",
        {"--columns order=job": 7, "--columns order=step": 6},
    ),
    (
        "order,part,machine,duration\nX,A,saw,3\nX,A,mill,2\nX,B,mill,4\n",
        {"--columns order=job": 9, "--columns part=job": 6},
    ),
    (
        "job,machine,duration\nA,saw+lathe,3\nA,mill,2\nB,mill,4\n",
        {"--columns machine=machine": 6},
    ),
    (
        "job,machine,duration,fallback\nA,saw,3,mill\nA,mill,2,\nB,mill,4,saw\n",
        {"--columns fallback=ignore": 6},
    ),
]

TOURS = [
    (
        "from,to,fast,slow\nA,B,1,10\nA,C,2,20\nB,C,3,30\n",
        {"--columns fast=distance,slow=ignore": 6, "--columns slow=distance,fast=ignore": 60},
    ),
    # A right triangle of 3, 4 and 5.
    (
        "name,x,y,lat,lon\nA,0,0,0,0\nB,3,0,0,1\nC,0,4,1,0\n",
        {"--columns lat=ignore,lon=ignore": 12},
    ),
    ("job,x,y,z\nA,1,1,1\nB,4,1,1\nC,1,5,1\nD,1,1,1\n", {"--problem tsp": 12}),
    (
        "from,to,km\n1,2,1\n1,3,1\n1,l,1\n2,3,1\n2,l,1\n3,l,1\n",
        {"--names exact": 4},
    ),
    ("name,x,y,chilled\nA,0,0,no\nB,3,0,yes\nC,0,4,no\n", {"--columns chilled=ignore": 12}),
]

# On a line, at 10 and 20 from the depot: 40 with one vehicle, and 60 with two.
ROUTES = [
    (
        "name,x,y,prize\nDepot,0,0,\nA,10,0,\nB,20,0,0\n",
        {"--columns prize=prize": 20},
    ),
    (
        "name,x,y,demand,tank capacity\nDepot,0,0,0,5\nA,10,0,3,\nB,20,0,3,\n",
        {"--columns 'tank capacity=capacity'": 60},
    ),
    (
        "name,x,y,demand (kg),capacity (l)\nDepot,0,0,0,6\nA,10,0,3,\nB,20,0,3,\n",
        {"--columns 'capacity (l)=capacity'": 40},
    ),
    (
        "name,x,y,boxes,pallets,capacity\nDepot,0,0,0,0,6\nA,10,0,3,4,\nB,20,0,3,4,\n",
        {"--columns pallets=ignore": 40, "--columns boxes=ignore": 60},
    ),
]

# The readings of a whole column, row or table.
LAYOUTS = [
    # Rank 1 weighs 2, and rank 2 weighs 1.
    (
        "job,duration,due,priority\nA,4,0,1\nB,2,0,2\n",
        {"--columns priority=rank": 14, "--columns priority=weight": 10},
    ),
    (
        "job,duration,due,urgency\nA,4,0,High\nB,2,0,Low\n",
        {"--columns urgency=weight,High=5,Low=1": 26, "--columns urgency=ignore": 8},
    ),
    (
        "job,Press 1,Press 2\nA,3,4\nB,5,2\n",
        {"--problem flowshop": 10, "--problem parallel": 3},
    ),
    ("job,M1,M2\nA,3,\nB,5,2\n", {"--problem parallel": 3}),
    (
        "job,quantity,duration\nA,3,2\nB,4,1\n",
        {"--columns quantity=quantity": 10, "--columns quantity=ignore": 3},
    ),
    ("job,duration\nA,3\n# B,2\nC,1\n", {"--skip-rows 3": 4, "--skip-rows none": 6}),
    ("job,duration\nA,3\nB,2\nTotal,1\n", {"--skip-rows 4": 5, "--skip-rows none": 6}),
    ("2 2\n7 3\n9 8\n", {"--rows machines": 20, "--rows jobs": 20}),
    ("job,A,B,C\nA,0,1,5\nB,5,0,1\nC,1,5,0\n", {"--open": 2, "--problem tsp": 3}),
    (",A,B,C\nA,0,#N/A,5\nB,5,0,1\nC,1,5,0\n", {"--forbidden '#N/A,huge'": 15}),
]


@pytest.mark.parametrize(("table", "values"), JOBS + OPERATIONS + TOURS + ROUTES + LAYOUTS)
def test_an_answer_gives_the_value_of_its_reading(cli, table, values):
    for answer, value in values.items():
        assert cli.answered(table, answer)["value"] == value


def test_a_job_without_a_cost_curve_is_asked_about(cli):
    cli.write("job,time,cost\nA,0,0\nA,1,2\n", "costs.csv")
    result = cli.answered("job,duration\nA,3\nB,2\n", "--unlisted zero", "--costs", "costs.csv")
    assert result["value"] == 6


def test_a_number_in_a_fleet_counts_the_vehicles_or_names_them(cli):
    cli.write("type,number,capacity\nvan,2,3\n", "fleet.csv")
    table = "name,x,y,demand\nDepot,0,0,0\nA,10,0,3\nB,20,0,3\n"
    options = "--fleet", "fleet.csv"
    assert cli.answered(table, "--columns fleet:number=vehicles", *options)["value"] == 60
    assert cli.answered(table, "--columns fleet:number=name", *options)["status"] == "infeasible"


def test_a_further_workbook_with_several_tables_needs_its_sheet(cli):
    book = openpyxl.Workbook()
    for name, at in [("Old", 5), ("New", 0)]:
        sheet = book.create_sheet(name)
        for row in [("name", "x", "y"), ("Yard", at, 0)]:
            sheet.append(row)
    book.save(cli.folder / "yards.xlsx")
    table = "name,x,y,demand\nA,10,0,3\nB,20,0,3\n"
    assert "--depots yards.xlsx:New" in cli.answers(
        table, "--capacity", 6, "--depots", "yards.xlsx"
    )
    assert cli.optimum(table, "--capacity", 6, "--depots", "yards.xlsx:New") == 40
    assert cli.optimum(table, "--capacity", 6, "--depots", "yards.xlsx:Old") == 30
