"""Routes from tables as they are kept: depots, vehicles and distances, each in its own place."""

import openpyxl
import pytest
import stagewise

# On a line: with a capacity of 12 from 0, B and C share a vehicle, for 60 + 20.
CUSTOMERS = "name,x,y,demand\nA,10,0,6\nB,20,0,6\nC,30,0,6\n"
DEMANDS = "name,demand\nYard,0\nA,6\nB,6\nC,6\n"
AT = {"C": 30, "Yard": 0, "B": 20, "Elsewhere": 99, "A": 10}


def matrix(corner="", factor=1):
    rows = [[name, *(abs(x - other) * factor for other in AT.values())] for name, x in AT.items()]
    return "".join(",".join(map(str, row)) + "\n" for row in [[corner, *AT], *rows])


def roads(heading, row):
    pairs = [(a, b, abs(AT[a] - AT[b])) for a in AT for b in AT if a < b]
    return f"from,to,{heading}\n" + "".join(f"{a},{b},{row(gap)}\n" for a, b, gap in pairs)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (CUSTOMERS + "Depot,0,0,0\n", ""),
        (CUSTOMERS + "Yard,0,0,\n", "--start Yard"),
        ("name,x,y,demand,is_depot\nA,10,0,6,0\nYard,0,0,0,1\nB,20,0,6,0\nC,30,0,6,0\n", ""),
        ("name,x,y,demand,kind\nA,10,0,6,shop\nB,20,0,6,shop\nC,30,0,6,shop\nY,0,0,0,Depot\n", ""),
        (CUSTOMERS, "--depots depots.csv"),
        (CUSTOMERS + "Yard,0,0,0\n", "--depots depots.csv"),
        (DEMANDS, "--distances matrix.csv"),
        (DEMANDS, "--distances roads.csv"),
        (DEMANDS, "--distances bare.csv"),
        ("name,demand\nA,6\nB,6\nC,6\n", "--distances matrix.csv --depots depots.csv"),
    ],
)
def test_the_depot_and_the_distances_may_be_anywhere(cli, table, options):
    cli.write("depot,x,y\nYard,0,0\n", "depots.csv")
    cli.write(matrix(), "matrix.csv")
    cli.write(roads("distance", str), "roads.csv")
    cli.write("0,10,20,30\n10,0,10,20\n20,10,0,10\n30,20,10,0\n", "bare.csv")
    options = "--capacity", 12, *options.split()
    result = cli.solve(table, *options, "--output", "routes.json", "--plot", "map.svg")
    assert (result["value"], sorted(map(sorted, result["solution"]["names"]))) == (
        80,
        [["A"], ["B", "C"]],
    )
    assert cli.run("verify", "input.txt", "routes.json", *options).returncode == 0


def test_a_depot_that_nothing_marks_is_asked_for(cli):
    assert cli.answers(CUSTOMERS, "--capacity", 12) == ["--depots FILE"]
    assert cli.answered(CUSTOMERS + "Yard,0,0,0\n", "--start Yard", "--capacity", 12)["value"] == 80
    visits = "name,x,y,earliest,latest\nA,10,0,10,15\nYard,0,0,0,99\nB,-10,0,30,40\n"
    assert cli.answered(visits, "--start Yard")["solution"]["names"] == ["Yard", "A", "B"]


def test_each_depot_has_its_own_vehicles(cli):
    cli.write("name,x,y,vehicles,vehicle capacity\nWest,0,0,1,18\nEast,35,0,1,6\n", "depots.csv")
    assert cli.optimum(CUSTOMERS, "--depots", "depots.csv") == 40 + 10
    cli.write("name,x,y\nWest,0,0\nEast,35,0\n", "depots.csv")
    cli.write("vehicle,home depot,capacity\nV1,West,6\nV2,East,12\n", "fleet.csv")
    assert cli.optimum(CUSTOMERS, "--depots", "depots.csv", "--fleet", "fleet.csv") == 20 + 30
    assert (
        cli.answered("name,x,y\nA,10,0\n", "--start East", "--depots", "depots.csv")["value"] == 50
    )


@pytest.mark.parametrize(
    ("fleet", "value"),
    [
        ("plate,driver,capacity\nAB 1,Ash,12\nAB 2,Bay,12\n", 80),
        ("type,count,payload\nvan,3,6\nlorry,0,18\n", 120),
        (
            "type,number available,capacity,fixed cost,cost per km\n"
            "van,3,6,0,1\nlorry,1,18,5,1.5\n",
            95,
        ),
        # Only the late shift reaches C, and only the early one A.
        ("van,capacity,shift start,shift end\nV1,18,0,45\nV2,18,50,200\n", 80),
    ],
)
def test_a_table_of_vehicles(cli, fleet, value):
    cli.write(fleet, "fleet.csv")
    table = "name,x,y,demand,earliest,latest\nDepot,0,0,0,0,200\n"
    table += "A,10,0,6,0,40\nB,20,0,6,,\nC,30,0,6,,\n"
    assert cli.optimum(table, "--fleet", "fleet.csv") == value


def test_a_question_about_a_further_table_names_it(cli):
    cli.write("van,capacity,axles\nV1,18,2\n", "fleet.csv")
    table = CUSTOMERS + "Depot,0,0,0\n"
    assert (
        cli.answered(table, "--columns fleet:axles=ignore", "--fleet", "fleet.csv")["value"] == 60
    )


def test_each_kind_of_load_finds_its_capacity(cli):
    cli.write("van,count,capacity (m3),capacity (kg)\nV,3,4,900\n", "fleet.csv")
    table = (
        "name,x,y,weight (kg),volume (m3)\nDepot,0,0,0,0\nA,10,0,50,2\nB,20,0,50,2\nC,30,0,50,2\n"
    )
    assert cli.optimum(table, "--fleet", "fleet.csv") == 80
    assert cli.optimum(table, "--capacity", "900,4") == 80


def test_the_tables_may_be_sheets_of_one_workbook(cli):
    book = openpyxl.Workbook()
    book.remove(book.active)
    sheets = {"Vans": "van,count,capacity\nV,2,12\n", "Stops": DEMANDS, "Roads": matrix()}
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(cli.folder / "plan.xlsx")
    instance = stagewise.read(cli.folder / "plan.xlsx", fleet="Vans", distances="Roads")
    assert stagewise.solve(instance).value == 80


def test_kilometres_with_windows_need_a_speed(cli):
    # A degree is 111.195 km: an hour at 120 km/h is enough, and at 100 it is not.
    table = "name,lat,lon,earliest,latest\nDepot,0,0,8:00,18:00\nA,0,1,8:00,9:00\n"
    assert "--speed 40" in cli.answers(table)
    assert cli.optimum(table, "--speed", 120) == 222.39
    assert cli.solve(table, "--speed", 100)["status"] == "infeasible"
    assert cli.optimum(table, "--speed", 120, "--objective", "makespan") == 111.195


def test_listed_travel_times_keep_their_unit(cli):
    table = "name,window\nYard,8:00-18:00\nA,8:00-8:30\nC,8:00-9:00\n"
    cli.write(matrix("seconds", 60), "seconds.csv")
    assert cli.optimum(table, "--distances", "seconds.csv") == 3600
    cli.write(matrix(), "plain.csv")
    assert cli.answered(table, "--time-unit minutes", "--distances", "plain.csv")["value"] == 60
    cli.write(roads("km,minutes", lambda gap: f"{gap},{2 * gap}"), "roads.csv")
    result = cli.solve(table, "--distances", "roads.csv")
    assert (result["value"], result["solution"]["times"]) == (60, ["8:00", "8:20", "9:00", "10:00"])


def test_windows_past_midnight(cli):
    head = "name,x,y,earliest,latest\n"
    night = cli.solve(head + "Depot,0,0,22:00,6:00\nA,10,0,1:00,2:00\nB,20,0,23:30,0:30\n")
    assert night["solution"]["names"] == ["Depot", "B", "A"]
    morning = cli.solve(head + "Depot,0,0,8:00,18:00\nA,10,0,22:00,9:00\n")
    assert morning["solution"]["times"] == ["8:00", "8:10", "8:20"]
    assert "several windows" in cli.refusal(head + "Depot,0,0,8:00,23:00\nA,10,0,22:00,9:00\n")


def test_one_day_for_all_starts_is_part_of_the_windows(cli):
    table = "name,x,y,earliest,latest\nDepot,0,0,2026-03-02,2026-03-05\n"
    table += "A,0,10,2026-03-02,2026-03-02 00:15\nB,12,0,2026-03-02,2026-03-02 00:15\n"
    assert cli.solve(table, "--time-unit", "min")["status"] == "infeasible"


def test_a_customer_may_have_a_depots_name(cli):
    table = "name,x,y,demand\nDepot,0,0,0\nWarehouse 2,30,0,0\nA,10,0,3\n"
    assert cli.optimum(table, "--capacity", 4, "--start", 1) == 20
    assert cli.optimum(table, "--capacity", 4, "--start", 1, "--names", "exact") == 60


def test_a_shift_within_a_night(cli):
    table = "name,x,y,earliest,latest\nDepot,0,0,20:00,6:00\nA,10,0,1:00,2:00\n"
    for shift, status in [("20:00,23:30", "infeasible"), ("0:30,5:00", "optimal")]:
        cli.write(f"vehicle,shift start,shift end\nV,{shift}\n", "fleet.csv")
        assert cli.solve(table, "--fleet", "fleet.csv")["status"] == status


def test_units_of_length_and_of_mass_are_converted(cli):
    table = "name,window\nDepot,8:00-18:00\nA,8:00-8:30\n"
    for unit, length, status in [("m", 5000, "optimal"), ("mi", 20, "infeasible")]:
        cli.write(f"from,to,distance ({unit})\nDepot,A,{length}\n", "roads.csv")
        assert cli.solve(table, "--distances", "roads.csv", "--speed", 50)["status"] == status
    cli.write("van,count,capacity (kg),fixed cost\nV,2,12000,€5\n", "fleet.csv")
    tonnes = CUSTOMERS.replace("demand", "demand (t)") + "Depot,0,0,0\n"
    assert cli.optimum(tonnes, "--fleet", "fleet.csv") == 90


def test_rows_without_a_load_may_be_depots(cli):
    table = "name,x,y,demand\n{},0,0,0\n{},20,0,0\nA,1,0,6\nB,19,0,6\n"
    assert cli.optimum(table.format("DC North", "DC South"), "--capacity", 10) == 4
    assert cli.answered(table.format("P", "Q"), "--start P,Q", "--capacity", 10)["value"] == 4
    assert cli.answered(table.format("P", "Q"), "--start P", "--capacity", 10)["value"] == 42


def test_no_customer_is_lost_to_a_depot_of_its_name(cli):
    cli.write("city,x,y\nLeeds,0,0\n", "depots.csv")
    assert cli.optimum("city,x,y\nLeeds,3,0\nYork,0,4\n", "--depots", "depots.csv") == 12


def test_negative_demands_are_pickups(cli):
    table = "name,x,y,demand\nDepot,0,0,0\nA,10,0,5\nB,20,0,-5\nC,30,0,5\n"
    assert cli.answered(table, "--redistribute", "--capacity", 5)["value"] == 60
    assert cli.answered(table, "--columns demand=demand", "--capacity", 5)["value"] == 80


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("name,x,y,earliest,latest\nD,0,0,0,99\nA,1,0,0,9\nA,1,0,20,29\n", "Several windows"),
        ("name,x,y,start1,end1,start2,end2\nD,0,0,0,99,0,99\nA,1,0,0,9,20,29\n", '"start2"'),
        ("name,x,y,driver\nD,0,0,\nA,1,0,Ash\nB,2,0,Bay\n", "a vehicle"),
        (
            "name,x,y,demand,unit,capacity\nD,0,0,0,,9\nA,1,0,5,kg,\nB,2,0,1,t,\n",
            "cannot be converted",
        ),
    ],
)
def test_what_no_model_has_is_refused_by_name(cli, table, cause):
    assert cause in cli.refusal(table)


def test_cordeaus_types(cli):
    sites = "1 10 0 5 6 1 1 1 {}\n2 20 0 5 6 1 1 1 {}\n3 0 0 0 0 0 0 {}\n"
    assert cli.optimum("2 2 2 1\n50 12\n" + sites.format("", "", "")) == 40
    assert cli.optimum("2 2 2 1\n49 12\n" + sites.format("", "", "")) == 60
    assert cli.optimum("6 2 2 1\n0 12\n" + sites.format("0 10", "0 20", "0 99")) == 60
    periodic = "1 2 1 2\n0 12\n0 12\n0 0 0 0 0 0 0\n1 10 0 5 6 1 2 1 2\n"
    assert "periodic" in cli.refusal(periodic)


def test_a_sol_file_counts_the_sites_as_pyvrp_does(cli, root):
    instance = root / "tests/fixtures/formats/two-depots.vrp"
    cli.solve(instance, "--output", "own.sol")
    assert ": 2\n" in (cli.folder / "own.sol").read_text()
    stored = root / "tests/fixtures/earlier-readings/two-depots.sol"
    for solution in ("own.sol", instance.with_suffix(".sol"), stored):
        assert "valid, cost 60" in cli.run("verify", instance, solution).stdout
    cli.write("Route #1: 3 4\nRoute #2: 2\nCost 60\n", "swapped.sol")
    assert cli.run("verify", instance, "swapped.sol").returncode == 1
