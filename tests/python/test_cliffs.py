"""Units, side constraints and limits, as a user meets them."""

import csv
import json
import re
from random import Random

import largest
import pytest
import tour_instances
import variants
from conftest import ROOT
from harness import Bench

CASES = ROOT / "tests/fixtures/speed"
with (CASES / "expected.csv").open() as file:
    OPTIMA = {row["file"]: float(row["optimum"]) for row in csv.DictReader(file)}


def drawn(family):
    return variants.FAMILIES[family].draw(variants.Shape(Random(1)))


def logged(cli, document, *options):
    path = cli.write(json.dumps(document))
    done = cli.run("solve", path, "--json", "--log-search", "--threads", 1, *options, check=True)
    return json.loads(done.stdout), done.stderr


@pytest.mark.parametrize("name", OPTIMA)
def test_small_cases_that_need_a_bound_are_proved(cli, name):
    result = cli.solve(CASES / name, "--threads", 1, "--work-limit", 6 * 10**10)
    assert (result["status"], result["value"]) == ("optimal", OPTIMA[name])
    assert result["stats"]["expanded"] < 1_000_000


def test_a_tour_gives_up_a_wide_frontier_before_its_stage_outgrows_the_allowance(cli):
    path = tour_instances.write(cli.folder, tour_instances.collinear, 100, 1)
    result = cli.solve(path, "--threads", 1)
    assert (result["status"], result["value"]) == ("optimal", 9940)
    assert result["stats"]["expanded"] < 20_000


@pytest.mark.parametrize("family", ["tsp", "tsptw", "vrp", "flow time", "job shop", "qap", "lop"])
def test_a_common_factor_scales_the_value_and_the_result_verifies(cli, family):
    plain, _ = logged(cli, drawn(family))
    scaled, _ = logged(cli, variants.scaled(drawn(family), 60))
    assert (scaled["status"], scaled["value"]) == ("optimal", 60 * plain["value"])
    assert scaled["stats"]["expanded"] <= 3 * plain["stats"]["expanded"]
    cli.run("verify", "input.txt", cli.write(json.dumps(scaled), "result.json"), check=True)


def test_an_upper_bound_between_two_units_is_kept(cli):
    document = variants.scaled(drawn("flow time"), 60)
    optimum = logged(cli, document)[0]["value"]
    assert logged(cli, document, "--upper-bound", optimum + 59)[0]["value"] == optimum
    below, _ = logged(cli, document, "--upper-bound", optimum - 1)
    assert (below["status"], below["bound"]) == ("infeasible", optimum)


def test_the_log_says_once_that_a_bound_is_rounded(cli):
    exact = drawn("weighted tardiness")
    assert "weakened" not in logged(cli, exact)[1]
    result, log = logged(cli, variants.with_decimals(exact, Random(1)))
    assert result["status"] == "optimal"
    assert len(re.findall("weakened .*formulation=time-table .*outcome=rounded", log)) == 1


def test_a_constraint_that_does_not_bind_leaves_the_proof_to_the_relaxation(cli):
    plain, _ = logged(cli, drawn("tsp"))
    document, _ = variants.slack_constraints(drawn("tsp"), plain)["windows"]
    result, log = logged(cli, document)
    assert (result["status"], result["value"]) == ("optimal", plain["value"])
    assert "formulation=relaxed" in log
    assert "formulation=path" not in log


def test_a_rescaled_and_relaxed_search_resumes(cli):
    document = variants.flow_shop(variants.Shape(Random(3)), 18, 5, "flowtime")
    document = variants.scaled(document, 60) | {"precedences": [[1, 2]]}
    assert cli.resumed_formulation(cli.write(json.dumps(document))) == "relaxed-general"
    assert list((cli.folder / "saved").glob("relaxed-*"))


def test_a_checkpoint_from_before_rescaling_keeps_its_solution_and_bound(cli):
    stored = ROOT / "tests/fixtures/checkpoint-1-scaled"
    then = json.loads((stored / "result.json").read_text())
    now = cli.solve(CASES / "flow2-flowtime-unit.json", "--resume", stored, "--time-limit", 0)
    assert then["bound"] <= now["bound"] <= now["value"] <= then["value"]
    assert cli.optimum(CASES / "flow2-flowtime-unit.json", "--resume", stored) == 1522920


def test_a_plain_beam_has_no_bound_to_show(cli):
    result = cli.solve(cli.generate("flowshop", "--jobs", 9), "--plain", "--beam", 3)
    assert (result["status"], result["bound"]) == ("feasible", None)


def test_a_list_of_many_objects_is_still_checked_for_repeated_keys(cli):
    customers = ",".join(['{"at": [1, 1]}'] * 1200 + ['{"at": [1, 1], "at": [2, 2]}'])
    assert "appears twice" in cli.refusal(f'{{"problem": "vrp", "customers": [{customers}]}}')


@pytest.mark.parametrize("case", largest.CASES, ids=str)
def test_every_family_at_its_largest_keeps_both_limits(cli, build, case):
    bench = Bench(build, None, 2, True, None, cli.folder, "")
    over = largest.overruns(bench, largest.write(bench, case), case, 0.5, 16)
    # The benchmark measures the time. This only finds a loop that does not stop.
    assert over["seconds_over"] < 5
    assert over["mib_over"] <= 40
