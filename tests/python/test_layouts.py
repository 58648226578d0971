"""Each layout gives the right answer, a question, or a refusal that names the cause."""

import itertools
import json
import math
import random

import pytest

NAMES = ["Ash", "Bay Tree", "Cork", "Dock", "Elm"]
# The best tour, 1-2-3-4-5, is 18 long.
FULL = [[0, 3, 9, 4, 7], [3, 0, 2, 8, 6], [9, 2, 0, 5, 11], [4, 8, 5, 0, 1], [7, 6, 11, 1, 0]]
LOWER = [row[: n + 1] for n, row in enumerate(FULL)]
UPPER = [row[n:] for n, row in enumerate(FULL)]
EDGES = [[NAMES[a], NAMES[b], FULL[a][b]] for a in range(5) for b in range(5) if a != b]
# A rectangle, 14 round.
POINTS = [[1, 2], [5, 5], [1, 5], [5, 2]]
# Four jobs on three machines.
TIMES = [[4, 15, 10], [4, 19, 4], [19, 16, 8], [15, 6, 6]]
SIDEWAYS = [list(column) for column in zip(*TIMES, strict=True)]


def lines(*parts, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for part in parts for row in part)


def labelled(labels, rows):
    return [[label, *row] for label, row in zip(labels, rows, strict=False)]


def expect(result, problem, value):
    assert (result["problem"], result["status"]) == (problem, "optimal"), result["read_as"]
    assert result["value"] == pytest.approx(value, abs=1e-3), result["read_as"]


MATRICES = {
    "bare": lines(FULL),
    "bare, with blanks": lines(FULL, separator=" "),
    "NumPy": lines([[f"{cell:.18e}" for cell in row] for row in FULL], separator=" "),
    "inf on the diagonal": lines([[cell or "inf" for cell in row] for row in FULL]),
    "blank diagonal": lines([[cell or "" for cell in row] for row in FULL]),
    "9999 on the diagonal": lines([[cell or 9999 for cell in row] for row in FULL], separator=" "),
    "one NaN on the diagonal": lines([NAMES], FULL).replace("\n0", "\nNaN"),
    "lower, with dashes": lines([[cell or "-" for cell in row] for row in LOWER]),
    "remarks": lines([["", *NAMES, "notes"]], labelled(NAMES, [[*row, "fine"] for row in FULL])),
    "labels last": lines([[*NAMES, ""]], [[*row, NAMES[n]] for n, row in enumerate(FULL)]),
    "full-width digits": lines(FULL).replace("7", "\uff17"),
    "size": lines([[5]], FULL),
    "size, with blanks": lines([[5]], FULL, separator=" "),
    "two sizes": lines([[5, 5]], FULL),
    "title": lines([["Distances in km"]], FULL),
    "labels": lines([["", *NAMES]], labelled(NAMES, FULL)),
    "title and labels": lines([["Distances", "2026"], ["", *NAMES]], labelled(NAMES, FULL)),
    "corner": lines([["from/to", *NAMES]], labelled(NAMES, FULL)),
    "size as corner": lines([[5, *NAMES]], labelled(NAMES, FULL)),
    "no corner": lines([NAMES], labelled(NAMES, FULL)),
    "labels above": lines([NAMES], FULL),
    "letters above": lines(["PQRXY"], FULL),
    "labels beside": lines(labelled(NAMES, FULL)),
    "pandas": lines([["", *range(5)]], labelled(range(5), FULL)),
    "pandas without an index": lines([range(5)], FULL),
    "pandas, printed": lines([["", *range(5)]], labelled(range(5), FULL), separator="  "),
    "numbers beside": lines(labelled(range(1, 6), FULL)),
    "numbers that skip": lines([["id", *range(10, 60, 10)]], labelled(range(10, 60, 10), FULL)),
    "R": lines([['""', *(f'"V{n}"' for n in range(1, 6))]], labelled(range(1, 6), FULL)),
    "R's names": lines([["", *(n.replace(" ", ".") for n in NAMES)]], labelled(NAMES, FULL)),
    "R's dist": lines([["", *NAMES[:-1]]], labelled(NAMES[1:], [row[:-1] for row in LOWER[1:]])),
    "lower": lines(LOWER, separator=" "),
    "lower, with a size": lines([[5]], LOWER, separator=" "),
    "lower, labelled": lines([["", *NAMES]], labelled(NAMES, LOWER)),
    "upper": lines(UPPER, separator=" "),
    "upper, padded": lines([[""] * (5 - len(row)) + row for row in UPPER]),
    "upper, with dashes": lines(
        [["", *NAMES]], labelled(NAMES, [["-"] * (6 - len(row)) + row[1:] for row in UPPER])
    ),
    "lower, no diagonal": lines([row[:-1] for row in LOWER[1:]], separator=" "),
    "upper, no diagonal": lines([row[1:] for row in UPPER[:-1]], separator=" "),
    "decimal commas": lines([[f"{cell},0" for cell in row] for row in FULL], separator=";"),
    "JSON list": json.dumps(FULL),
    "JSON list, indented": json.dumps(FULL, indent=1),
    "Python": f"distances = np.array({[tuple(row) for row in FULL]})",
    "NumPy, printed": "[[" + "]\n [".join(" ".join(map(str, row)) for row in FULL) + "]]",
    "C": "int d[5][5] = " + str(FULL).replace("[", "{").replace("]", "}") + ";",
    "JSON triangle": json.dumps({"problem": "tsp", "distances": LOWER}),
    "edges both ways": lines([["Source", "Target", "Weight"]], EDGES),
    "edges": lines([["von", "nach", "Entfernung (km)"]], [e for e in EDGES if e[0] < e[1]]),
    "edges, u v w": lines([["u", "v", "w"]], EDGES),
    "edges, start and end": lines([["start", "end", "miles"]], EDGES),
    "edges, with their counts": lines(
        [[5, 10]],
        [[a, b, FULL[a][b]] for a, b in itertools.combinations(range(5), 2)],
        separator=" ",
    ),
    "Markdown": lines(
        [["", "", *NAMES, ""], ["", *["---"] * 6, ""]],
        [["", *row, ""] for row in labelled(NAMES, FULL)],
        separator="|",
    ),
    "edges without a header": lines(EDGES),
}


@pytest.mark.parametrize("layout", MATRICES)
def test_a_matrix_in_any_layout(cli, layout):
    answer = "--columns from,to,distance" if layout == "edges, with their counts" else ""
    expect(cli.answered(MATRICES[layout], answer), "tsp", 18)
    result = cli.answered(MATRICES[layout], answer, "--problem", "tsp", "--open")
    expect(result, "tsp", 10)
    assert "open path" in result["read_as"]


@pytest.mark.parametrize(
    ("text", "options", "answer"),
    [
        (lines([["X-Koordinate", "Y-Koordinate"]], POINTS), "", ""),
        (lines([["Stadt", "CoordX [m]", "CoordY [m]"]], labelled(NAMES, POINTS)), "", ""),
        (lines([["x", "y", "population"]], [[*point, 900] for point in POINTS]), "", ""),
        (
            lines([["x", "y", "foo"]], [[*point, 900] for point in POINTS]),
            "",
            "--columns foo=ignore",
        ),
        (
            lines([["x", "y", "a", "b"]], [[*point, 0, 9] for point in POINTS]),
            "--columns b=ignore",
            "--columns a=ignore",
        ),
        (lines(labelled(["P1", "P2", "P3", "P4"], POINTS)), "", "--columns name,x,y"),
        (lines([["station", "x", "y"]], labelled(NAMES, POINTS)), "", ""),
        (lines([["stop", "xy"]], labelled(NAMES, [[f'"({x}, {y})"'] for x, y in POINTS])), "", ""),
        (lines([["", *NAMES[:4]]], labelled("xy", zip(*POINTS, strict=True))), "", ""),
        (lines([["east", "north"]], POINTS), "--columns east=x,north=y", ""),
        (lines(POINTS), "", "--columns x,y"),
        (lines(POINTS, separator=" "), "--problem tsp", ""),
        (lines([[4]], POINTS, separator=" "), "--problem tsp", ""),
        (lines([[4]], POINTS, separator=" "), "--columns x,y", ""),
        (lines(labelled(range(1, 5), POINTS), separator=" "), "--problem tsp", ""),
        (lines(zip(*POINTS, strict=True)), "--problem tsp --transpose", ""),
        (str([tuple(point) for point in POINTS]), "--problem tsp", ""),
    ],
)
def test_points_in_any_layout(cli, text, options, answer):
    expect(cli.answered(text, answer, *options.split()), "tsp", 14)


@pytest.mark.parametrize(
    "text",
    [
        "ville;Latitude (°);Longitude (°)\nA;0;0\nB;0;1\n",
        "ciudad,latitud,longitud\nA,0,0\nB,0,1\n",
        "Ort,Breite,Länge\nA,0,0\nB,0,1\n",
        "Ort,Breitengrad,La\u0308ngengrad\nA,0,0\nB,0,1\n",
        "id,lat,lon\nA,0°30'S,2.5 W\nB,0°30'N,-2.5\n",
        "id,customer_lng,customer_lat\nA,0,0\nB,1,0\n",
        'id,"lon, lat"\nA,"0, 60"\nB,"0, 61"\n',
        "id,lon lat\nA,POINT (0.25 60.25)\nB,POINT (0.25 61.25)\n",
    ],
)
def test_degrees_under_any_heading(cli, text):
    assert cli.optimum(text) == 222.39


@pytest.mark.parametrize(
    ("text", "options", "answer"),
    [
        (lines([["job", "M1", "M2", "M3"]], labelled(NAMES, TIMES)), "", ""),
        (lines([["Auftrag", "Sägen", "Bohren", "Lackieren"]], labelled(NAMES, TIMES)), "", ""),
        (lines([["no", "cut time", "sew time", "pack time"]], labelled("1234", TIMES)), "", ""),
        (lines([["Machine X", "Machine Y", "Machine Z"]], TIMES), "", ""),
        (lines([["Machine D", "Machine H", "Machine S"]], TIMES), "", ""),
        (lines([["Time C", "Time D", "Time E"]], TIMES), "", ""),
        (lines([["cut", "X-ray", "pack"]], TIMES), "", "--columns X-ray=stage"),
        (lines([["print", "colour", "bind"]], TIMES), "", "--columns colour=stage"),
        (lines([["fill", "label", "pack"]], TIMES), "", "--columns label=stage"),
        (
            lines([["cut", "sew", "pack", "year"]], [[*row, 9] for row in TIMES]),
            "",
            "--columns year=ignore",
        ),
        (lines([["job", *"ABC"]], labelled("ABCD", TIMES)), "", ""),
        (lines([["name", *"ABC"]], labelled(["cutter", "press", "oven", "drill"], TIMES)), "", ""),
        (lines([["load", "press", "unload"]], TIMES), "", ""),
        (lines([["Step 1", "Step 2", "Step 3"]], TIMES), "", ""),
        (lines([["M1", "M2", "M3"]], labelled(range(1, 5), TIMES), separator=" "), "", ""),
        (lines([["Job\\Machine", 1, 2, 3]], labelled(range(1, 5), TIMES)), "", ""),
        (lines([["", 0, 1, 2]], labelled(range(4), TIMES)), "", ""),
        (lines([["M1", "M2", "M3", "Total time"]], [[*row, sum(row)] for row in TIMES]), "", ""),
        (
            lines([["M1", "M2", "M3", "qty"]], [[*row, 7] for row in TIMES]),
            "",
            "--columns qty=ignore",
        ),
        (
            lines([["M1", "M2", "M3", "due"]], [[*row, 7] for row in TIMES]),
            "--objective makespan",
            "",
        ),
        (lines([["lot", "foo", "bar", "baz"]], labelled("1234", TIMES)), "", "--problem flowshop"),
        (lines([["foo", "bar", "baz"]], TIMES), "--problem flowshop", ""),
        (lines([["Machine/Job", 1, 2, 3, 4]], labelled("123", SIDEWAYS)), "", ""),
        (
            lines([["machine", *NAMES[:4]]], labelled(["foo", "bar", "baz"], SIDEWAYS)),
            "",
            "--problem flowshop",
        ),
        (lines([["", "J1", "J2", "J3", "J4"]], labelled(["cut", "sew", "iron"], SIDEWAYS)), "", ""),
        (
            lines([["", *NAMES[:4]]], labelled(["cutting", "sewing", "iron"], SIDEWAYS)),
            "",
            "--rows machines",
        ),
        (lines([["Job", *"ABCD"]], labelled(["M1", "M2", "M3"], SIDEWAYS)), "", ""),
        (lines([["", *"ABC"]], labelled(["P1", "P2", "P3", "P4"], TIMES)), "", ""),
        (lines([["job", "M1", "M2", "M3"]], labelled("AABC", TIMES)), "", "--columns job=name"),
        (
            lines([["route", "M1", "M2", "M3"]], labelled(["M2-M1-M3"] * 4, TIMES)),
            "",
            "--columns route=ignore",
        ),
        (lines(labelled(["M1", "M2", "M3"], SIDEWAYS)), "", ""),
        (lines(labelled(["J1", "J2", "J3", "J4"], TIMES)), "", ""),
        (lines(TIMES), "--problem flowshop", "--rows jobs"),
        (lines(TIMES, separator=" "), "", "--rows jobs"),
        (lines(SIDEWAYS), "--problem flowshop --transpose", ""),
        (lines([[3, 4]], SIDEWAYS, separator=" "), "--transpose", ""),
        (lines([[4], [3]], SIDEWAYS, separator=" "), "", ""),
    ],
)
def test_a_flow_shop_in_any_layout(cli, text, options, answer):
    expect(cli.answered(text, answer, *options.split()), "flowshop", 68)


# A goes to the drill and then the saw, and B the other way: both end at 5.
@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("job,m1,p1,m2,p2\nA,2,1,1,4\nB,1,1,2,4\n", ""),
        ("job,machine,time,machine,time\nA,drill,1,saw,4\nB,saw,1,drill,4\n", ""),
        ("job,Machine 1,Machine 2,Time 1,Time 2\nA,drill,saw,1,4\nB,saw,drill,1,4\n", ""),
        ("job,first,second,third\nA,drill (1),saw (4),\nB,saw (1),drill (3),drill (1)\n", ""),
        ("jobs = [[(1, 1), (0, 4)],  # A\n  [(0, 1), (1, 4)]]\n", ""),
        *(
            (f"{head}\nA,{two},saw,4\nA,{one},drill,1\nB,{one},saw,1\nB,{two},drill,4\n", answer)
            for head, one, two, answer in [
                ("order,task,machine,duration", 1, 2, ""),
                ("job,order,machine,duration", 0, 1, ""),
                ("job_id,operation_id,machine_id,processing_time", "Op 10", "Op 20", ""),
                ("Auftrag,Arbeitsgang,Maschine,Dauer", 10, 20, ""),
                ("commande,étape,machine,durée", 1, 2, ""),
                ("job,foo,machine,duration", 1, 2, "--columns foo=step"),
            ]
        ),
        ("id,job,machine,duration\n1,A,drill,1\n2,B,Saw,1\n3,a,SAW,4\n4,B,drill,4\n", ""),
    ],
)
def test_a_job_shop_in_any_layout(cli, text, answer):
    expect(cli.answered(text, answer), "jobshop", 5)


@pytest.mark.parametrize(
    ("head", "answer"),
    [
        ("Auftrag,Bearbeitungszeit,Fälligkeit,Gewicht", ""),
        ("tâche,durée,échéance,poids", ""),
        ("tarea,Duración,Fecha de entrega,peso", ""),
        ("lavoro,durata,scadenza,peso", ""),
        ("taak,duur,leverdatum,gewicht", ""),
        ("j,p_j,d_j,w_j", ""),
        ("ＪＯＢ,ProcessingTime,customerDueDate,Weight", ""),  # noqa: RUF001
        ("job,estimated time,due,late fee", ""),
        ("Job,Machine hours,Due date (d_j),Weight (w_j)", ""),
        ("job,foo,due,weight", "--columns foo=duration"),
    ],
)
def test_headings_are_weighed_by_their_words(cli, head, answer):
    result = cli.answered(f"{head}\nA,3,6,1\nB,2.5,3,4\nC,3.5,8,2\n", answer)
    expect(result, "single", 2)
    assert result["solution"]["names"] == ["B", "A", "C"]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("order,quantity,price,zip\nA,3,9,1000\nB,4,8,2000\n", "", "no headings name durations"),
        ("item,size x,size y\nA,3,9\nB,4,8\n", "", "no headings name durations"),
        ("item,processing cost,amount due\nA,3,9\nB,4,8\n", "", "no headings name durations"),
        ("name,age,height\nA,3,9\nB,4,8\n", "", "no headings name durations"),
        ("job,duration\nA,1\n", "--problem tsp", "--problem tsp takes"),
        ("job,duration\nA,1\n", "--problem qap", "--problem qap takes"),
        ("x,y\n1,1\n2,2\n", "--problem single", "--problem single takes"),
        ("x,y\n1,1\n2,2\n", "--problem tsptw", "no `earliest`"),
        ("x,y,latest\n1,1,9\n2,2,9\n", "--problem tsp", '"latest"'),
        ("job,step,M1,M2\nA,1,3,4\nA,2,2,5\nB,1,1,1\n", "", '"step"'),
        ("x,y\n1,1\n2,2\n", "--columns x,y,z", "names 3 columns"),
        ("x,y\n1,1\n2,2\n", "--columns q=x", '"q"'),
        ("x,y\n1,1\n2,2\n", "--columns x,why", "unknown role"),
        ("x,y\n1,1\n2,2\n", "--sheet 2", "--sheet does not apply"),
        ("x,y\n1,1\n2,2\n", "--forbidden 0", "--forbidden does not apply"),
        ('{"problem": "tsp", "points": [[1, 1]]}', "--transpose", "--transpose does not apply"),
        (MATRICES["labels"][:-5], "", "cut short"),
        (lines([["", *NAMES]], labelled(NAMES, FULL[:4])), "", "must be square"),
        (lines([[5]], FULL[:4], separator=" "), "--problem tsp", "cut short"),
        ("5 2\n1 2\n3 4\n5 6\n", "", "cut short"),
        ("from,to,km\nA,B,1\nA,B,2\n", "", "listed twice"),
        ("[[0, 1, ..., 2],\n [1, 0, ..., 3]]", "", "..."),
    ],
)
def test_a_refusal_names_the_cause(cli, text, options, cause):
    assert cause in cli.refusal(text, *options.split())


def shortest_tour(matrix):
    tours = ((0, *order, 0) for order in itertools.permutations(range(1, len(matrix))))
    return min(sum(matrix[a][b] for a, b in itertools.pairwise(tour)) for tour in tours)


@pytest.mark.parametrize(
    "mark", ["inf", "", "NA", "-", -1, 99999, 1e9, 2**31 - 1, 2**63 - 1, 1e308]
)
def test_forbidden_arcs_cost_no_precision_and_may_leave_no_tour(cli, mark):
    draw = random.Random(7)
    statuses = set()
    for _ in range(8):
        matrix = [
            [0 if a == b else draw.choice([math.inf, draw.random()]) for b in range(5)]
            for a in range(5)
        ]
        cells = [[mark if cell == math.inf else cell for cell in row] for row in matrix]
        best = shortest_tour(matrix)
        # Only where no tour avoids it does it matter whether a long road is a mark.
        is_open = best == math.inf and mark in (99999, 1e9, 2**31 - 1)
        answer = f"--forbidden {mark:.0f}" if is_open else ""
        result = cli.answered(lines([["", *NAMES]], labelled(NAMES, cells)), answer)
        assert result["value"] == (None if best == math.inf else pytest.approx(best, abs=1e-8))
        statuses.add(result["status"])
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("mark", [None, math.inf, 1e308])
@pytest.mark.parametrize(
    ("fields", "value"),
    [
        ({"problem": "tsp"}, 18),
        ({"problem": "sop"}, 17),
        ({"problem": "tsptw", "windows": [[0, 99]] * 5}, 18),
        ({"customers": [{}] * 4, "vehicles": [{"count": 1}]}, 18),
    ],
)
def test_every_routing_family_has_forbidden_arcs(cli, fields, value, mark):
    matrix = [list(row) for row in FULL]
    matrix[0][1] = mark
    assert cli.optimum(json.dumps(fields | {"distances": matrix})) == value
    matrix[0][1:] = [mark] * 4
    assert cli.solve(json.dumps(fields | {"distances": matrix}))["status"] == "infeasible"


def test_a_json_matrix_is_taken_as_it_stands(cli):
    def tour(*rows):
        return json.dumps({"problem": "tsp", "distances": rows})

    assert cli.optimum(tour([0, 1e9, 1e9], [1, 0, 1], [1, 1, 0])) == 1e9 + 2
    assert cli.optimum(tour([0, 0, 0], [4, 0, 0], [5, 6, 0])) == 5
    marked = tour([0, -1, 7], [1, 0, 1], [1, 1, 0])
    assert cli.answered(marked, "--forbidden=-1")["value"] == 9
    assert cli.answered(marked, "--forbidden none")["value"] == 1
    triangle = tour([0, 1, 2], [None, 0, 3], [None, None, 0])
    assert cli.answered(triangle, "--edges two-way")["value"] == 6


def test_the_directions_of_roads(cli):
    ring = "from,to,km\nA,B,1\nB,C,2\nD,C,3\nD,A,4\n"
    expect(cli.answered(ring, "--edges two-way"), "tsp", 10)
    result = cli.answered(ring, "--edges one-way")
    assert (result["status"], result["notes"]) == ("infeasible", ["no way leads from A to D"])
    zeros = lines([["", *NAMES]], labelled(NAMES, [row + [0] * (5 - len(row)) for row in LOWER]))
    expect(cli.answered(zeros, "--edges two-way"), "tsp", 18)


def test_a_long_road_is_no_mark_and_a_forbidden_one_fails_verification(cli):
    far = ",A,B,C\nA,0,4,1000\nB,4,0,1000\nC,1000,1000,0\n"
    expect(cli.answered(far, "--forbidden none"), "tsp", 2004)
    instance = cli.write(",A,B,C\nA,0,inf,1\nB,1,0,1\nC,1,1,0\n")
    done = cli.run("verify", instance, cli.write("1 2 3\n", "tour.txt"))
    assert (done.returncode, "forbidden" in done.stdout) == (1, True)


def test_a_round_trip_starts_where_it_is_asked_to(cli):
    result = cli.solve(MATRICES["labels"], "--start", "Cork", "--end", "Cork")
    assert (result["value"], result["solution"]["names"][0]) == (18, "Cork")
    assert "round trip" in result["read_as"]


# A depot and three customers on a line, at 10, 20 and -10.
LINE = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n1 0 0\n2 10 0\n3 20 0\n4 -10 0.5\n"
DEMANDS = "DEMAND_SECTION\n1 0\n2 6\n3 6\n4 4\n"


@pytest.mark.parametrize(
    ("head", "weights", "sections", "value"),
    [
        ("TYPE: TSP", "FLOOR_2D\nSCALE: 100", "", 60.01),
        ("TYPE: TSP", "EXACT_2D", "", 60.016),
        ("TYPE: TSP", "MAN_2D", "EDGE_DATA_SECTION\n1 2\n2 3\n3 1\n1 4\n-1\n", None),
        ("TYPE: TSPTW", "EUC_2D", "TIME_WINDOW_SECTION\n1 0 99\n2 0 10\n3 0 99\n4 0 30\n", 80),
        ("TYPE: OVRP\nCAPACITY: 10", "EUC_2D", DEMANDS, 40),
        ("VEHICLES: 2", "EUC_2D", DEMANDS + "CAPACITY_SECTION\n1 4\n2 12\n", 60),
        (
            "VEHICLES: 2\nCAPACITY: 99",
            "EUC_2D",
            DEMANDS + "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 3 4\n",
            80,
        ),
        ("VEHICLES: 2\nVEHICLES_MAX_DISTANCE: 39", "EUC_2D", "", None),
        (
            "TYPE: VRPSPD\nCAPACITY: 6",
            "EUC_2D",
            "LINEHAUL_SECTION\n1 0\n2 0\n3 6\n4 0\nBACKHAUL_SECTION\n1 0\n2 6\n3 0\n4 6\n",
            60,
        ),
        ("TYPE: VRPB\nCAPACITY: 10", "EUC_2D", DEMANDS + "BACKHAUL_SECTION\n2 3 -1\n", None),
        (
            "TYPE: PDPTW\nCAPACITY: 9\nVEHICLES: 1",
            "EUC_2D",
            "PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 5 0 99 0 0 4\n"
            "3 0 0 99 0 0 0\n4 -5 0 99 0 2 0\n",
            "partner",
        ),
    ],
)
def test_the_dialects_of_lkh_and_pyvrp(cli, head, weights, sections, value):
    text = f"{head}\n{LINE.format(weights)}{sections}EOF\n"
    if isinstance(value, str):
        assert value in cli.refusal(text)
    else:
        assert cli.solve(text)["value"] == value


def test_lkh_pairs_pickups_with_deliveries(cli):
    head = "TYPE: PDPTW\nCAPACITY: 9\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    stops = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 -5 0 99 0 3 0\n3 5 0 99 0 0 2\n"
    result = cli.solve(f"{head}NODE_COORD_SECTION\n1 0 0\n2 10 0\n3 20 0\n{stops}")
    assert (result["value"], result["solution"]["routes"]) == (40, [[2, 1]])


def test_qaplib_solutions_are_read_and_written(cli):
    instance = cli.generate("qap", "--size", 5, "--seed", 3)
    result = cli.solve(instance, "--output", "own.sln")
    places = result["solution"]["sequence"]
    inverse = [places.index(n) + 1 for n in range(1, 6)]
    assert cli.run("verify", instance, "own.sln").returncode == 0
    for order, excess in [(places, 0), ([n - 1 for n in places], 0), (inverse, 0), (places, 1)]:
        listed = cli.write(f" 5 {result['value'] + excess}\n\n" + lines([order]), "best.sln")
        assert cli.run("verify", instance, listed).returncode == excess


def test_a_table_whose_diagonal_happens_to_be_zero_is_no_matrix(cli):
    expect(cli.solve("job,r,p,q\n0,1,1,0\n1,0,0,1\n2,2,0,1\n3,2,0,0\n"), "single", 3)
