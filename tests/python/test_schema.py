"""The manual's JSON Schema describes the results that the command writes, and has written."""

import json
import re
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
SCHEMA = json.loads((ROOT / "docs/reference/result.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)
STORED = [
    path
    for path in sorted(ROOT.glob("tests/fixtures/**/*.json"))
    if path.read_text().startswith('{"format": 1')
]


def keys_in(value):
    if isinstance(value, dict):
        return set(value) | keys_in(list(value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def fields_of(schema):
    parts = [schema, schema["properties"]["stats"], *schema["$defs"].values()]
    return {name for part in parts for name in part.get("properties", {})}


def test_the_schema_is_valid():
    Draft202012Validator.check_schema(SCHEMA)


def test_the_schema_has_exactly_the_fields_that_the_writer_names():
    source = (ROOT / "host/report/json.cpp").read_text()
    keys = re.findall(r"\.(?:add|count)\(([^,]*),", source)
    assert set(re.findall(r'"(\w+)"', " ".join(keys))) == fields_of(SCHEMA)


def test_the_schema_has_exactly_the_problems_and_objectives_of_the_command(cli):
    usage = cli.run("solve", "--help").stdout
    problems, objectives = re.search(r"--problem P(.*)--objective O(.*?)--", usage, re.S).groups()
    objectives = re.sub(r"[\w, ]+:", "", objectives)
    for field, listed in (("problem", problems), ("objective", objectives)):
        assert set(SCHEMA["properties"][field]["enum"]) == set(re.findall(r"[\w-]+", listed))


@pytest.mark.parametrize("problem", SCHEMA["properties"]["problem"]["enum"])
def test_every_problem_gives_a_valid_result_with_all_its_optima(cli, problem):
    kind = {"single": "tardiness", "cluster": "lop"}.get(problem, problem)
    instance = cli.generate(kind, "--size", 4, "--machines", 2)
    result = cli.solve(instance, "--problem", problem, "--all-optima")
    assert result["problem"] == problem
    assert result["solutions"]
    VALIDATOR.validate(result)


@pytest.mark.parametrize(
    ("kind", "field"),
    [
        ("vrp-hours", "breaks"),
        ("vrp-trips", "routes"),
        ("vrp-compartments", "compartments"),
        ("vrp-prizes", "left_out"),
        ("vrp-costs", "vehicles"),
        ("vrp-redistribution", "load"),
        ("jobshop-flexible", "machines"),
    ],
)
def test_further_rules_give_valid_results(cli, kind, field):
    result = cli.solve(cli.generate(kind, "--size", 6))
    assert field in keys_in(result)
    VALIDATOR.validate(result)


@pytest.mark.parametrize(
    ("example", "options", "field"),
    [
        ("cities.csv", "", "notes"),
        ("orders.csv", "", "lateness"),
        ("print-shop.csv", "", "machines"),
        ("workshop.csv", "--maintenance 10:2", "maintenances"),
        ("workshop.csv", "--machines saw=2", "machine_names"),
        ("deliveries.json", "", "load"),
        ("bakery.csv", "--capacity 60 --vehicles 1 --trips 3", "arrival_time"),
        ("bakery.csv", "--capacity 60 --hours driving=30min,break=5min", "start_time"),
    ],
)
def test_names_and_clock_times_give_valid_results(cli, example, options, field):
    result = cli.solve(EXAMPLES / example, *options.split())
    assert field in keys_in(result)
    VALIDATOR.validate(result)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("--work-limit 1000000", "feasible"),
        ("--upper-bound 1", "infeasible"),
        ("--plain --work-limit 1", "unknown"),
    ],
)
def test_a_result_without_a_proved_optimum_is_valid(cli, options, status):
    result = cli.solve(cli.generate("ta021"), "--threads", 1, "--engine", "cpu", *options.split())
    assert result["status"] == status
    VALIDATOR.validate(result)


def test_stored_results_are_valid():
    assert ROOT / "tests/fixtures/result-1.json" in STORED
    for path in STORED:
        VALIDATOR.validate(json.loads(path.read_text()))


@pytest.mark.parametrize(
    ("sound", "broken"),
    [
        ('"format": 1', '"format": 2'),
        ('"optimal"', '"solved"'),
        ('"optimal"', '"infeasible"'),
        ('"value": 39', '"value": null'),
        ('"value": 39', '"value": "39"'),
        ('"bound": 39, ', ""),
        ('"bound": 39', '"bound": 39, "optima": 1'),
        ('"sequence": [1', '"sequence": [0'),
        ('"lateness"', '"late"'),
    ],
)
def test_a_broken_result_is_rejected(sound, broken):
    text = (ROOT / "tests/fixtures/result-1.json").read_text()
    assert not VALIDATOR.is_valid(json.loads(text.replace(sound, broken)))
