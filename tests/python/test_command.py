"""The command-line contract: results, verification, outputs and failures."""

import csv
import json
import os
import pty
import signal
import subprocess
import time
import xml.etree.ElementTree as ElementTree

import pytest

TWO_JOBS = "name,cut,sew\nA,3,1\nB,1,3\n"
KINDS = {
    "flowshop": [],
    "jobshop": ["--maintenance", "150:20"],
    "weighted-tardiness": [],
    "heads-tails": [],
    "deadline": [],
    "tsp": ["--start", "2"],
    "atsp": [],
    "sop": [],
    "tsptw": ["--objective", "makespan"],
    "vrp": ["--vehicles", "3"],
    "qap": [],
    "lop": ["--problem", "cluster"],
}


def test_the_json_result_has_the_promised_fields(cli):
    result = cli.solve(cli.generate("ta011", name="ta011.txt"), "--engine", "cpu")
    expected = {
        "format": 1,
        "problem": "flowshop",
        "instance": "ta011",
        "objective": "makespan",
        "status": "optimal",
        "stopped_by": None,
        "value": 1582,
        "bound": 1582,
        "engine": "cpu",
    }
    assert {key: result[key] for key in expected} == expected
    assert sorted(result["solution"]["sequence"]) == list(range(1, 21))
    assert set(result["stats"]) == {"expanded", "generated", "kept", "peak_bytes"}


@pytest.mark.parametrize("kind", KINDS)
def test_verify_accepts_a_result_and_catches_a_wrong_value(cli, kind):
    path = cli.generate(kind, "--size", 5, "--machines", 3)
    result = cli.solve(path, *KINDS[kind], "--output", "result.json", "--plot", "plot.svg")
    assert cli.run("verify", path, "result.json", *KINDS[kind]).returncode == 0
    assert ElementTree.parse(cli.folder / "plot.svg").getroot().tag.endswith("svg")
    assert cli.solve(path, *KINDS[kind], "--initial", "result.json")["value"] == result["value"]
    cli.write(json.dumps(result | {"value": result["value"] + 1}, indent=1), "wrong.json")
    done = cli.run("verify", path, "wrong.json", *KINDS[kind])
    assert done.returncode == 1
    assert str(result["value"]) in done.stdout


@pytest.mark.parametrize(
    ("instance", "solution", "cause"),
    [
        (TWO_JOBS, {"sequence": [1, 1]}, "job 1 appears twice"),
        (TWO_JOBS, {"sequence": [2, 1], "starts": [[0, 3], [0, 1]]}, "starts"),
        ("2 2\n0 2 1 2\n1 2 0 2\n", {"starts": [[0, 2], [1, 3]]}, "overlap on machine 2"),
        ("2 2\n0 2 1 2\n1 2 0 2\n", {"starts": [[0, 1], [5, 7]]}, "before the one before"),
        ("3\n0 1 1\n1 0 1\n1 1 0\n0 9\n0 1\n0 9\n", {"sequence": [1, 3, 2]}, "node 2"),
        ("duration,deadline\n2,2\n2,9\n", {"sequence": [2, 1]}, "job 1 misses"),
        (
            '{"depots": [{"at": [0, 0]}], "vehicles": [{"capacity": 3}], "customers": '
            '[{"at": [0, 1], "delivery": 2}, {"at": [1, 0], "delivery": 2}]}',
            {"routes": [[1, 2]]},
            "over its capacity",
        ),
    ],
)
def test_verify_names_the_broken_constraint(cli, instance, solution, cause):
    done = cli.run("verify", cli.write(instance), cli.write(json.dumps(solution), "s.json"))
    assert done.returncode == 1
    assert cause in done.stdout


@pytest.mark.parametrize(
    ("kind", "name"), [("tsp", "a.tour"), ("vrp", "a.sol"), ("tsptw", "a.sol")]
)
def test_solution_files_can_be_read_back(cli, kind, name):
    path = cli.generate(kind, "--size", 8)
    value = cli.solve(path, "--output", name)["value"]
    assert f"valid, cost {value}" in cli.run("verify", path, name).stdout


def test_the_log_has_a_line_for_each_decision_and_changes_nothing(cli):
    path = cli.generate("ta011")
    done = cli.run("solve", path, "--json", "--quiet", "--log-search", "--threads", 1, check=True)
    result = json.loads(done.stdout)
    lines = [line.split() for line in done.stderr.splitlines()]
    fields = [dict(field.split("=") for field in line[2:]) for line in lines]
    assert {"local-search", "root", "proof", "probe", "beam"} == {line[1] for line in lines}
    assert sum(int(line["labels"]) for line in fields) == result["stats"]["expanded"]
    assert (fields[-1]["best"], fields[-1]["bound"]) == ("1582", "1582")
    assert all(int(f["bound"]) > int(f["target"]) for f in fields if f["outcome"] == "refuted")
    assert cli.solve(path, "--threads", 1)["stats"]["expanded"] == result["stats"]["expanded"]


def test_several_instances_are_solved_in_turn_or_chosen(cli):
    text = "".join(cli.generate(name).read_text() for name in ("ta001", "ta002"))
    path = cli.write(text, "two.txt")
    lines = cli.run("solve", path, "--json", "--output", "all.json").stdout.splitlines()
    assert [json.loads(line)["value"] for line in lines] == [1278, 1359]
    assert cli.run("verify", path, "all.json").stdout.count("valid") == 2
    assert cli.optimum(path, "--instance", 2) == cli.optimum(path, "--instance", "two-2") == 1359
    assert "there is no instance" in cli.refusal(path, "--instance", 3)


def test_a_shared_route_is_a_flow_shop_and_the_result_says_so(cli):
    # Letting the jobs pass each other between the middle machines saves 2.
    shop = "2 4\n0 1 1 4 2 4 3 1\n0 4 1 1 2 1 3 4\n"
    result = cli.solve(shop)
    assert (result["problem"], result["value"]) == ("flowshop", 14)
    assert "permutation flow shop" in result["notes"][0]
    assert cli.optimum(shop, "--problem", "jobshop") == 12


@pytest.mark.parametrize(
    ("instance", "options", "reason"),
    [
        ("2 2\n0 5 1 2\n1 2 0 2\n", ["--maintenance", "4:1"], "operation 1 of job 1"),
        ("name,duration,deadline\nA,5,4\n", [], "job A"),
        (
            '{"depots": [{"at": [0, 0]}], "vehicles": [{"capacity": 1}],'
            '"customers": [{"name": "Mill", "at": [0, 1], "delivery": 2}]}',
            [],
            "customer Mill",
        ),
    ],
)
def test_infeasibility_comes_with_its_reason(cli, instance, options, reason):
    result = cli.solve(instance, *options)
    assert (result["status"], result["value"], result["solution"]) == ("infeasible", None, None)
    assert reason in result["notes"][-1]


def test_a_count_that_is_cut_short_says_so(cli):
    result = cli.solve("duration\n" + "1\n" * 20, "--all-optima", "--work-limit", 10**8)
    assert (result["optima_complete"], result["stopped_by"]) == (False, "work")
    result = cli.solve("duration\n1\n1\n1\n1\n", "--all-optima", "--max-solutions", 5)
    assert (result["optima"], result["optima_complete"], len(result["solutions"])) == (24, True, 5)


def test_one_thread_repeats_under_a_work_limit_and_a_seed_changes_it(cli):
    def solve(*options):
        limited = ["--threads", 1, "--engine", "cpu", "--work-limit", 5 * 10**7, *options]
        return cli.solve(cli.generate("ta051"), *limited) | {"seconds": 0}

    first = solve()
    assert (first["status"], first["stopped_by"]) == ("feasible", "work")
    assert solve() == first == solve("--seed", 0)
    assert solve("--seed", 7)["solution"] != first["solution"]


def test_a_short_solve_repeats_on_any_number_of_threads(cli):
    path = cli.generate("flowshop", "--jobs", 10)
    results = [cli.solve(path, *threads) for threads in ([], [], ["--threads", 1])]
    assert len({json.dumps(result["solution"]) for result in results}) == 1


def test_a_trace_has_each_threads_slices_in_turn(cli):
    cli.solve(cli.generate("ta051"), "--work-limit", 10**9, "--trace", "trace.json")
    events = json.loads((cli.folder / "trace.json").read_text())["traceEvents"]
    names = {event["tid"]: event["args"]["name"] for event in events if event["ph"] == "M"}
    spans = [event for event in events if event["ph"] == "X"]
    assert {"root", "local search", "guided beam"} <= {span["name"] for span in spans}
    assert sum(name.startswith("Thread") for name in names.values()) > (os.cpu_count() > 1)
    ends = dict.fromkeys(names, 0)
    for span in spans:
        assert span["ts"] >= ends[span["tid"]]
        ends[span["tid"]] = span["ts"] + span["dur"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_returns_the_best_solution(cli, number):
    process = cli.start("solve", cli.generate("ta051"), "--json", "--checkpoint", "saved")
    while not (cli.folder / "saved/checkpoint").exists():
        time.sleep(0.02)
    process.send_signal(number)
    result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"], result["stopped_by"]) == (
        0,
        "feasible",
        "interrupt",
    )
    assert result["bound"] <= 3850 <= result["value"]


def test_progress_shows_on_a_terminal_unless_quiet(cli):
    def standard_error(*options):
        ours, theirs = pty.openpty()
        words = [cli.program, "solve", cli.generate("ta051"), "--time-limit", "0.8", *options]
        subprocess.run(words, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
        os.write(theirs, b".")
        text = os.read(ours, 1 << 16).decode()
        os.close(ours)
        os.close(theirs)
        return text

    assert all(word in standard_error() for word in ("stage", "labels", "best", "bound", "MiB"))
    assert standard_error("--quiet") == "."
    assert [path.name for path in cli.folder.iterdir()] == ["generated.txt"]


def test_an_unwritable_output_is_refused_before_the_search(cli):
    endless = cli.generate("ta051")
    assert "No such file" in cli.refusal(endless, "--output", "missing/result.json")
    assert "must be .json" in cli.refusal(endless, "--output", "result.xlsx")
    table = cli.write(TWO_JOBS, "jobs.csv")
    assert "would overwrite" in cli.refusal(table, "--output", "jobs.csv")
    assert "would overwrite" in cli.refusal(table, "--trace", "jobs.csv")


def test_a_full_disk_or_a_closed_pipe_loses_no_result(cli):
    path = cli.write(TWO_JOBS)
    (cli.folder / "full.json").symlink_to("/dev/full")
    done = cli.run("solve", path, "--json", "--output", "full.json")
    assert (done.returncode, json.loads(done.stdout)["value"]) == (1, 5)
    assert "No space left" in done.stderr
    reader, writer = os.pipe()
    os.close(reader)
    done = cli.run("solve", path, "--json", stdout=writer)
    os.close(writer)
    assert done.returncode == 1
    assert "Broken pipe" in done.stderr
    assert '"value": 5' in done.stderr


def test_names_stay_text_in_every_output(cli):
    names = ["=1+1", '<script>"&', "Zoë, 東京"]
    rows = "".join(
        '"{}",{},9\n'.format(name.replace('"', '""'), 1 + i) for i, name in enumerate(names)
    )
    options = ["--output", "out.csv", "--plot", "out.svg", "--plot-search", "search.svg"]
    result = cli.solve("name,duration,due\n" + rows, *options)
    assert [job["name"] for job in result["solution"]["jobs"]] == names
    with (cli.folder / "out.csv").open(encoding="utf-8") as file:
        assert {row["name"] for row in csv.DictReader(file)} == {"'=1+1", *names[1:]}
    assert set(names) <= {
        element.text for element in ElementTree.parse(cli.folder / "out.svg").iter()
    }
    assert "dominated" in {
        element.text for element in ElementTree.parse(cli.folder / "search.svg").iter()
    }


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--threads", "0"], "--threads"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--work-limit", "-1"], "--work-limit"),
        (["--memory-limit", "lots"], "memory limit"),
        (["--gap", "5"], "fraction"),
        (["--objective", "tardiness"], "`due` column"),
        (["--vehicles", "2"], "does not apply"),
        (["--problem", "knapsack"], "choose from"),
        (["--no-such-option"], "--no-such-option"),
    ],
)
def test_bad_usage_is_exit_two_with_the_cause(cli, options, cause):
    assert cause in cli.refusal(TWO_JOBS, *options)


def test_cuda_without_a_gpu_says_why(cli):
    devices = cli.run("devices").stdout
    if "no GPU" not in devices:
        pytest.skip("this machine has a GPU")
    assert devices.split("no GPU: ")[1].strip() in cli.refusal(TWO_JOBS, "--engine", "cuda")
    done = cli.run("selftest")
    assert (done.returncode, "skipped" in done.stdout) == (0, True)


def test_a_result_of_format_one_still_verifies(cli, root):
    done = cli.run("verify", root / "examples/orders.csv", root / "tests/fixtures/result-1.json")
    assert (done.returncode, "valid" in done.stdout) == (0, True)


@pytest.mark.parametrize("kind", ["flowshop-by-job", "flowshop-by-machine"])
def test_structured_shops_draw_each_row_from_a_narrow_range(cli, kind):
    text = cli.generate(kind, "--jobs", 30, "--machines", 20, "--spread", 1).read_text()
    machines = [[int(word) for word in line.split()] for line in text.splitlines()[3:]]
    rows = machines if kind.endswith("machine") else list(zip(*machines, strict=True))
    assert (len(machines), len(machines[0])) == (20, 30)
    assert all(1 <= min(row) <= max(row) <= min(99, min(row) + 10) for row in rows)
    assert max(map(min, rows)) - min(map(max, rows)) > 50
    assert "from 0 to 1" in cli.run("generate", kind, "--spread", 2).stderr


def test_the_records_of_taillards_shops_have_their_values(cli, root):
    with (root / "bench/flow_shop_records.csv").open() as file:
        records = [row for row in csv.DictReader(file) if row["instance"].startswith("ta")]
    assert records
    for record in records:
        rows = cli.generate(record["instance"]).read_text().splitlines()[3:]
        sequence = [int(job) - 1 for job in record["sequence"].split()]
        assert sorted(sequence) == list(range(len(rows[0].split())))
        ends = [0] * len(sequence)
        for durations in map(str.split, rows):
            time = 0
            for place, job in enumerate(sequence):
                ends[place] = time = max(time, ends[place]) + int(durations[job])
        value = ends[-1] if record["objective"] == "makespan" else sum(ends)
        assert value == int(record["value"]) < int(record["published"])
