"""The rules of routing, from each form of input, and what a result says of them."""

import json
import random

import pytest
import stagewise

LINE = "name,x,y,demand\ndepot,0,0,0\nA,10,0,6\nB,20,0,6\nC,30,0,6\n"


def fleet(customers, vehicles=({},), **more):
    sites = [{"at": [x, 0]} | fields for x, fields in customers]
    form = {"depots": [{"at": [0, 0]}], "customers": sites, "vehicles": list(vehicles)}
    return json.dumps(form | more)


def verify(cli, source, result, *options):
    cli.write(json.dumps(result), "result.json")
    return cli.run("verify", cli.write(source), "result.json", *options)


def test_each_stop_has_its_arrival_wait_and_load(cli):
    table = "name,x,y,demand,earliest,latest,service\nD,0,0,0,8:00,12:00,0\n"
    table += "A,10,0,1.5,8:30,8:40,5\nB,20,0,2,8:00,9:00,5\n"
    result = cli.solve(table, "--capacity", 4, "--objective", "makespan", "--vehicles", 1)
    [stops] = result["solution"]["stops"]
    assert [(stop["name"], stop["arrival_time"], stop["wait"], stop["load"]) for stop in stops] == [
        ("D", "8:00", 0, 3.5),
        ("B", "8:20", 0, 1.5),
        ("A", "8:35", 0, 0),
        ("D", "8:50", 0, 0),
    ]
    options = ("--capacity", 4)
    assert verify(cli, table, result, *options).returncode == 0
    stops[1]["load"] = 1
    assert "times and loads" in verify(cli, table, result, *options).stdout


def test_breaks_fall_where_the_limit_is_reached(cli):
    source = fleet([(200, {"service": 30})], hours="eu", objective="makespan")
    unit = "--time-unit", "minutes"
    result = cli.answered(source, " ".join(unit))
    assert result["value"] == 475
    assert result["solution"]["breaks"] == [
        [{"kind": "break", "after": 1, "start": 300, "end": 345}]
    ]
    assert verify(cli, source, result, *unit).returncode == 0
    del result["solution"]["stops"]
    result["solution"]["breaks"][0][0] |= {"start": 301, "end": 346}
    assert "drives too long without a break" in verify(cli, source, result, *unit).stdout


def test_a_long_haul_takes_a_daily_rest(cli):
    source = fleet([(400, {})], objective="makespan")
    result = cli.solve(source, "--time-unit", "minutes", "--hours", "eu")
    assert result["value"] == 800 + 45 + 660
    assert [pause["kind"] for pause in result["solution"]["breaks"][0]] == ["break", "rest"]
    assert cli.optimum(source, "--time-unit", "minutes", "--hours", "eu,rest=9h") == 800 + 45 + 540
    assert (
        cli.solve(source, "--time-unit", "minutes", "--hours", "eu,rest=none")["status"]
        == "infeasible"
    )


def test_a_shift_starts_late_rather_than_wait(cli):
    result = cli.solve(fleet([(10, {"window": [500, 600]})], hours={"shift": 30}))
    assert result["solution"]["stops"][0][0]["departure"] == 490


def test_speeds_by_the_time_of_day_and_the_vehicle(cli):
    # Ten of the forty are covered before the rush hour, and twenty in it.
    periods = [{"from": 10, "speed": 0.5}, {"from": 50, "speed": 1}]
    assert cli.optimum(fleet([(20, {})], periods=periods, objective="makespan")) == 60
    assert cli.optimum(fleet([(20, {})], objective="makespan"), "--speeds", "10=0.5,50=1") == 60
    assert cli.optimum(fleet([(20, {})], [{"speed": 2}, {}], objective="makespan")) == 20


def test_a_tour_with_windows_and_periods_stays_a_tour(cli):
    form = {
        "problem": "tsptw",
        "names": ["home", "near", "far"],
        "distances": [[0, 10, 10], [10, 0, 10], [10, 10, 0]],
        "windows": [[0, 99], [0, 99], [0, 99]],
        "periods": [{"from": 10, "times": [[0, 10, 10], [10, 0, 40], [10, 10, 0]]}],
    }
    result = cli.solve(json.dumps(form), "--objective", "makespan")
    assert (result["value"], result["solution"]["names"]) == (30, ["home", "far", "near"])
    assert verify(cli, json.dumps(form), result).returncode == 0


def test_reloading(cli):
    options = ("--capacity", 12, "--vehicles", 1)
    assert cli.solve(LINE, *options)["status"] == "infeasible"
    result = cli.solve(LINE, *options, "--trips", 2, "--output", "routes.sol", "--plot", "map.svg")
    assert (result["value"], result["solution"]["routes"][0].count(0)) == (80, 1)
    assert cli.run("verify", "input.txt", "routes.sol", *options, "--trips", 2).returncode == 0
    assert "reloads where" in cli.run("verify", "input.txt", "routes.sol", *options).stdout


def test_a_trip_waits_for_its_goods(cli):
    customers = [(10, {"window": [0, 20]}), (20, {"release": 50})]
    result = cli.solve(fleet(customers, [{"count": 1, "trips": 2, "reload_time": 3}]))
    assert [stop["departure"] for stop in result["solution"]["stops"][0]] == [0, 10, 53, 73, 93]


def test_pickups_serve_later_deliveries(cli):
    customers = [(10, {"delivery": 5}), (20, {"pickup": 5}), (30, {"delivery": 5})]
    vehicles = [{"capacity": 5}]
    assert cli.optimum(fleet(customers, vehicles)) == 80
    assert cli.optimum(fleet(customers, vehicles), "--redistribute") == 60
    scarce = fleet(customers, vehicles, redistribute=True, stock=4)
    assert cli.solve(scarce)["status"] == "infeasible"


def test_routes_wait_for_each_other_at_the_dock(cli, root):
    result = cli.solve(root / "examples/cross-dock.json")
    stops = {stop["name"]: stop for route in result["solution"]["stops"] for stop in route}
    for goods in ("flour", "milk"):
        out = stops[f"Dock: {goods} out"]
        assert out["arrival"] + out["wait"] >= stops[f"Dock: {goods} in"]["departure"] + 10 - 1e-9
    circle = fleet([(1, {}), (2, {})], links=[[1, 2, 1], [2, 1]])
    assert cli.solve(circle)["status"] == "infeasible"


def test_allowed_compartments(cli):
    customers = [(10, {"delivery": 3, "compartments": [2]}), (20, {"delivery": 3})]
    assert cli.optimum(fleet(customers, [{"compartments": [4, 4]}])) == 40
    customers[1][1]["compartments"] = [[2]]
    assert cli.optimum(fleet(customers, [{"compartments": [4, 4]}])) == 60


def test_prizes(cli):
    result = cli.solve("name,x,y,prize\nD,0,0,\nA,10,0,\nB,20,0,25\nC,50,0,30.5\n")
    assert (result["value"], result["solution"]["left_out"]) == (70.5, [3])
    source = fleet([(10, {"prize": 3})])
    nothing = cli.solve(source, "--output", "none.sol", "--plot", "none.svg")
    assert (nothing["value"], nothing["solution"]["routes"]) == (3, [])
    assert verify(cli, source, nothing).returncode == 0
    assert cli.run("verify", "input.txt", "none.sol").returncode == 0


def test_costs_of_vehicles_and_the_fewest_first(cli):
    windows = [(10, {"window": [0, 10]}), (-10, {"window": [0, 30]}), (11, {"window": [40, 60]})]
    assert cli.optimum(fleet(windows)) == 42
    result = cli.solve(fleet(windows), "--objective", "vehicles")
    assert (result["value"], result["solution"]["distance"]) == (1062, 62)
    assert cli.optimum(fleet(windows), "--vehicle-cost", 25.5) == 87.5
    types = [{"cost": 10, "distance_cost": 1.25}, {"cost": 16}]
    result = cli.solve(fleet([(10, {})], types))
    assert (result["value"], result["solution"]["distance"]) == (35, 20)


def test_several_salesmen_from_any_start(cli):
    table = "name,x,y\nA,-10,0\nB,0,0\nC,15,0\n"
    options = ("--vehicles", 2, "--start", "B", "--objective", "makespan")
    result = cli.solve(table, *options)
    assert (result["value"], sorted(result["solution"]["names"])) == (30, [["A"], ["C"]])
    assert verify(cli, table, result, *options[:4]).returncode == 0
    assert cli.optimum(table, *options, "--open") == 15


def test_the_options_from_python(tmp_path):
    (tmp_path / "line.csv").write_text(LINE)
    instance = stagewise.read(
        tmp_path / "line.csv",
        capacity=12,
        vehicles=1,
        trips="unlimited",
        vehicle_cost=5,
        hours={"driving": 50, "break": 5},
    )
    result = stagewise.solve(instance)
    assert (result.value, len(result.solution["breaks"][0])) == (85, 1)
    best = stagewise.price_routes(instance, [100, 100, 100]).routes[0]
    assert (best.cost, best.reduced_cost, best.customers.count(0)) == (85, -215, 1)


PYVRP = """DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
VEHICLES: 2
CAPACITY: 5
{}
NODE_COORD_SECTION
1 0 0
2 10 0
3 20 0
DEMAND_SECTION
1 0
2 5
3 5
{}
EOF
"""


@pytest.mark.parametrize(
    ("keys", "sections", "value"),
    [
        ("VEHICLES_FIXED_COST: 7", "", 74),
        ("VEHICLES_FIXED_COST: 7", "VEHICLES_RELOAD_DEPOT_SECTION\n1\n2 1", 67),
        (
            "VEHICLES_FIXED_COST: 7\nVEHICLES_MAX_RELOADS: 0",
            "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1",
            74,
        ),
        ("", "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 3\n2 1", 100),
        ("", "PRIZE_SECTION\n1 0\n2 0\n3 9", 29),
        ("VEHICLES_MAX_DURATION: 39", "RELEASE_TIME_SECTION\n1 0\n2 0\n3 0", None),
    ],
)
def test_the_sections_of_pyvrp(cli, keys, sections, value):
    assert cli.solve(PYVRP.format(keys, sections))["value"] == value


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (fleet([(1, {"release": 5})], hours="eu"), "driving hours cannot be combined with release"),
        (fleet([(1, {"prize": 5})], objective="makespan"), "optional visits cannot be combined"),
        (fleet([(1, {"prize": 5}), (2, {})], links=[[1, 2]]), "optional visit at either end"),
        (fleet([(1, {})], links=[[1, 1]]), "links a customer to itself"),
        (fleet([(1, {})], hours="us"), "the driving hours take eu"),
        (fleet([(1, {})], hours={"break": 5}), "no `driving` or `working`"),
        (fleet([(1000, {})], hours={"driving": 1, "break": 1}), "are they in one unit"),
        (fleet([(1, {})], periods=[{"from": 5, "speed": 0}]), "a speed must be above 0"),
        (
            fleet([(1, {})], periods=[{"from": 5, "speed": 2}] * 2),
            "must start after the one before",
        ),
        (fleet([(1, {"delivery": 1})], stock=3), "needs `redistribute`"),
        (fleet([(1, {})], [{"reload_time": 5}]), "needs `trips`"),
        (fleet([(1, {"compartments": [2]})]), "compartments"),
    ],
)
def test_refusals_name_their_cause(cli, source, cause):
    assert cause in cli.refusal(source, "--time-unit", "minutes")


def test_a_search_over_listed_routes_resumes(cli):
    # Short routes can be listed, and here their linear programme leaves a gap.
    draw = random.Random(4)
    rows = [f"{draw.randrange(100)},{draw.randrange(100)},{draw.randint(5, 25)}" for _ in range(55)]
    path = cli.write("\n".join(["x,y,demand", "50,50,0", *rows]), "customers.csv")
    formulation = cli.resumed_formulation(path, "--round", "nearest", "--capacity", 60)
    assert formulation.startswith("listed-routes")
