"""Files as people save them give the clean file's result, and faulty ones a clear refusal."""

import gzip
import math
import os

import pytest

# B then A then C: C ends at 9, one late at weight 2.
TABLE = "name,duration,due,weight\nÄ,3,6,1\nB,2.5,3,4\nC,3.5,8,2\n"
SHOP = "3 2\n0 3 1 2\n1 2 0 4\n0 1 1 5\n"
DISTANCES = [[0, 3, 9, 4, 7], [3, 0, 2, 8, 6], [9, 2, 0, 5, 11], [4, 8, 5, 0, 1], [7, 6, 11, 1, 0]]


def tsplib(points, weight_type="EUC_2D", extra=""):
    rows = "".join(f"{n + 1} {' '.join(map(str, point))}\n" for n, point in enumerate(points))
    head = f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {weight_type}\n"
    return f"{head}NODE_COORD_SECTION\n{rows}{extra}EOF\n"


def explicit(numbers, size, layout="FULL_MATRIX"):
    head = f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}"
    return f"{head}\nEDGE_WEIGHT_SECTION\n{' '.join(map(str, numbers))}\nEOF\n"


SQUARE = tsplib([(0, 0), (10, 0), (10, 10), (0, 10)])
ANY_TEXT = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t").replace(",", "\t"),
    "capitals": str.upper,
    "small letters": str.lower,
    "blank and comment lines": lambda text: text.replace("\n", "\n\n# a remark, this\n"),
    "title": lambda text: "Plan for the spring\n\n" + text,
    "no last line end": lambda text: text.removesuffix("EOF\n").rstrip(),
    "whole numbers with decimals": lambda text: text.replace("3", "3.0", 1).replace(
        "10 0", "1e1 0.0"
    ),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("variant", ANY_TEXT)
@pytest.mark.parametrize(("text", "value"), [(TABLE, 2), (SHOP, 9), (SQUARE, 40)])
def test_every_reader_takes_the_usual_variants(cli, text, value, variant):
    assert cli.optimum(ANY_TEXT[variant](text)) == value


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(",", ";").replace(".", ","),
        "sep=|\n" + TABLE.replace(",", "|"),
        TABLE.replace("\n", ",,\n") + ",,,,,\n",
        "Orders, week 12,,,\n,,,\n" + TABLE,
        '"' + TABLE.replace(",", '","').replace("\n", '"\n"')[:-1],
        TABLE.replace("name,duration,due,weight", "Job, Processing time (h), Due_Date, Importance"),
    ],
)
def test_tables_as_spreadsheets_save_them(cli, text):
    result = cli.solve(text)
    assert (result["value"], result["solution"]["names"]) == (2, ["B", "Ä", "C"])


def test_standard_input_and_any_locale(cli):
    environment = os.environ | {"LC_ALL": "de_DE.UTF-8"}
    done = cli.run("solve", "-", "--json", "--objective", "flowtime", input=TABLE, env=environment)
    assert '"value": 17,' in done.stdout
    assert '"end": 2.5' in done.stdout


def test_a_named_code_page_gives_the_names_back(cli):
    result = cli.solve("name,duration\nЖл,3\n".encode("cp1251"), "--encoding", "CP1251")
    assert result["solution"]["names"] == ["Жл"]


def test_text_that_declares_no_encoding_needs_its_name(cli):
    assert "--encoding" in cli.refusal(TABLE.encode("utf-16-be"))
    assert cli.optimum(TABLE.encode("utf-16-be"), "--encoding", "UTF-16BE") == 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["Zürich", "Café", "Tromsø", "Bob\u2019s 5 €"])
def test_each_encoding_that_excel_saves_gives_the_names_back(cli, name, encoding):
    table = f"name;Dauer;Fälligkeit\r\n{name};3;1\r\n".encode(encoding)
    result = cli.solve(table)
    assert (result["value"], result["solution"]["names"]) == (2, [name])


def test_a_name_in_two_encodings_is_asked_about(cli):
    table = "job,machine,duration\nA,Säge,1\n".encode() + "B,Säge,2\n".encode("cp1252")
    assert cli.answered(table, "--names loose")["value"] == 3


@pytest.mark.parametrize(
    "slip", ["Säge.", "Sage", "\uff33äge", "Sä ge", "<b>Säge</b>", "\x1b[1mSäge\x1b[0m"]
)
def test_machines_that_look_alike_are_asked_about(cli, slip):
    table = f"job,machine,duration\nA,Säge,1\nB,{slip},2\n"
    assert cli.answered(table, "--names exact", "--columns", "machine=machine")["value"] == 2
    assert cli.answered(table, "--names loose", "--columns", "machine=machine")["value"] == 3


def test_a_column_of_remarks_is_no_machine(cli):
    result = cli.solve("name,cut,remarks,sew\nA,3,rush,1\nB,1,,3\n")
    assert (result["value"], result["solution"]["machines"]) == (5, ["cut", "sew"])
    assert any('"remarks"' in note for note in result["notes"])


def test_an_empty_predecessor_cell_names_no_unnamed_job(cli):
    assert cli.optimum("name,duration,after\n,1,\n,2,\n") == 3


def test_an_ambiguous_number_names_the_option_that_settles_it(cli):
    table = "name;duration\nA;1.250\nB;3\n"
    assert "input.txt:2" in cli.refusal(table)
    assert "--decimal-mark" in cli.refusal(table)
    assert cli.optimum(table, "--decimal-mark", "point") == 4.25
    assert cli.optimum(table, "--decimal-mark", "comma") == 1253


def test_an_ambiguous_matrix_lists_the_candidates(cli):
    matrix = "3\n0 1 2\n3 0 4\n5 6 0\n"
    assert cli.answers(matrix) == [
        f"--problem {name}" for name in ("tsp", "single", "lop", "cluster")
    ]
    assert cli.optimum(matrix, "--problem", "tsp") == 10
    assert cli.optimum(matrix, "--problem", "lop") == 14


@pytest.mark.parametrize(
    ("text", "problem", "value"),
    [
        ("x,y\n0,0\n0.3,0\n0,0.4\n", "tsp", 1.2),
        # A degree of the equator, there and back.
        ("city,latitude,longitude\nA,0,0\nB,0,1\n", "tsp", 222.39),
        (",A,B,C\nA,,1,9\nB,9,-,1\nC,1,9,0\n", "tsp", 3),
        ("from,C,A,B\nA,9,0,1\nB,1,9,0\nC,0,1,9\n", "tsp", 3),
        ("job,A,B,C,D\nx,1,1,1,1\ny,2,2,2,2\n", "flowshop", 9),
        (
            "job,step,machine,duration\nA,2,saw,4\nA,1,drill,1\nB,1,saw,1\nB,2,drill,4\n",
            "jobshop",
            5,
        ),
        ("2\n0 3 1\n1 1 9\n", "single", 11),
        ("3\n2 2\n3 4\n1 1\n", "single", 3),
    ],
)
def test_each_kind_of_table(cli, text, problem, value):
    result = cli.solve(text, *(["--problem", "single"] if text[0].isdigit() else []))
    assert (result["problem"], result["value"]) == (problem, value)


@pytest.mark.parametrize(
    ("layout", "keeps"),
    [
        ("FULL_MATRIX", lambda outer, inner: True),
        ("UPPER_ROW", lambda row, column: column > row),
        ("LOWER_ROW", lambda row, column: column < row),
        ("UPPER_DIAG_ROW", lambda row, column: column >= row),
        ("LOWER_DIAG_ROW", lambda row, column: column <= row),
        ("UPPER_COL", lambda column, row: column > row),
        ("LOWER_COL", lambda column, row: column < row),
        ("UPPER_DIAG_COL", lambda column, row: column >= row),
        ("LOWER_DIAG_COL", lambda column, row: column <= row),
    ],
)
def test_all_nine_matrix_layouts(cli, layout, keeps):
    numbers = [DISTANCES[a][b] for a in range(5) for b in range(5) if keeps(a, b)]
    # 1-2-3-4-5 is 3 + 2 + 5 + 1 + 7.
    assert cli.optimum(explicit(numbers, 5, layout)) == 18


@pytest.mark.parametrize(
    ("weight_type", "point", "distance"),
    [
        ("EUC_2D", (2.5, 0), 3),
        ("EUC_3D", (1, 2, 2), 3),
        ("CEIL_2D", (1, 1), 2),
        ("MAN_2D", (1.2, 1.3), 3),
        ("MAN_3D", (1, 2, 3), 6),
        ("MAX_2D", (1, 4.5), 5),
        ("MAX_3D", (1, 2, 7), 7),
        ("ATT", (10, 0), 4),
        # One degree and thirty minutes at 111.32 km a degree, plus one, truncated.
        ("GEO", (1.30, 0), 167),
        ("XRAY1", (350, 2, 3), 1000),
        ("XRAY2", (0, 3, 0), 200),
    ],
)
def test_every_edge_weight_type(cli, weight_type, point, distance):
    assert cli.optimum(tsplib([(0,) * len(point), point], weight_type)) == 2 * distance


@pytest.mark.parametrize(
    ("points", "length"),
    [
        ([(5, 5)], 0),
        ([(0, 0), (3, 0), (0, 4)], 12),
        ([(0, 0), (0, 0), (7, 0), (7, 0), (0, 0)], 14),
        ([(0, 0), (3e9, 0), (3e9, 4e9), (0, 4e9)], 14_000_000_000),
    ],
)
def test_tiny_duplicate_and_huge_tours(cli, points, length):
    assert cli.optimum(tsplib(points)) == cli.optimum(tsplib(points), "--plain") == length


def test_rounding_that_collapses_cities_is_noted_and_can_be_changed(cli):
    tiny = tsplib([(0, 0), (0.3, 0), (0, 0.4)])
    assert "distance 0" in cli.solve(tiny)["notes"][0]
    result = cli.solve(tiny, "--round", "nearest:2")
    assert (result["value"], result["rounding"]) == (1.2, "nearest:2")


def test_floating_point_distances_are_rounded_and_the_result_says_so(cli):
    side = math.sqrt(2) * 1000
    result = cli.solve(f",a,b\na,0,{side!r}\nb,{side!r},0\n")
    assert (result["value"], result["rounding"]) == (2828.427124, "nearest:6")


def test_fixed_edges_are_honoured(cli):
    # The diagonal forces the other diagonal: 14 + 10 + 14 + 10.
    assert cli.optimum(SQUARE.replace("EOF", "FIXED_EDGES_SECTION\n1 3\n-1\nEOF")) == 48


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("", 1, "empty"),
        (SQUARE[: SQUARE.index("4 0 10")], 7, "cut short"),
        (SQUARE + "5 1 1\n", 10, "extra data"),
        (SQUARE.replace("2 10 0", "2 ten 0"), 6, '"ten"'),
        (SQUARE.replace("2 10 0", "2 NaN 0"), 6, '"NaN"'),
        (SQUARE.replace("2 10 0", "2 1e400 0"), 6, "overflow"),
        (SQUARE.replace("2 10 0", "1 10 0"), 6, "appears twice"),
        (SQUARE.replace("DIMENSION: 4", "DIMENSION: 1000000000"), 2, "from 1 to 50000"),
        (SQUARE.replace("EOF", "DRAFT_LIMIT_SECTION\n1 2\n-1\nEOF"), 9, "could change the answer"),
        (SQUARE.replace("EUC_2D", "SPECIAL"), 3, "SPECIAL"),
        (explicit([0, 1, 2, 0], 2), 6, "TYPE: ATSP"),
        (explicit([0, 1], 50000), 6, "cut short"),
        (SHOP.replace("1 5", "7 5"), 4, "machine 7 is unknown"),
        (SHOP.replace("0 4", "0 -4"), 3, "must not be negative"),
        (SHOP + "0 1 1 1\n", 5, "extra data"),
        (SHOP[:-5], 4, "cut short"),
        (TABLE.replace("2.5", "soon"), 3, '"soon"'),
        (TABLE.replace("2.5", "-2.5"), 3, "must not be negative"),
        (TABLE.replace("2.5", "99999999999999999999"), 3, "overflow"),
        (TABLE + "D,1,2,3,4\n", 5, "5 cells"),
        (TABLE + "Total,8,1,1\n", 5, "total"),
        ("job,machine,duration,prize\nA,saw,1,5\n", 1, "could change the answer"),
        ("name,duration,after\nA,1,Z\n", 2, '"Z" names no job'),
        ('{"problem": "tsp",\n "distances": [[0, 1], [1, 0]', 2, "not valid JSON"),
    ],
)
def test_a_fault_is_refused_with_its_file_line_and_cause(cli, text, place, cause):
    message = cli.refusal(text)
    assert f"input.txt:{place}: " in message
    assert cause in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,duration,after\nA,1,B\nB,1,A\n", "cycle"),
        ("duration,weight\n9000000000,9000000000\n", "overflow"),
        ('{"problem": "single", "durations": [1], "relase": [0]}', '"relase"'),
        (gzip.compress(TABLE.encode())[:-9], "gzip"),
        (b"PK\x03\x04", "damaged"),
        (b"\xd0\xcf\x11\xe0", "as .xlsx or CSV"),
    ],
)
def test_a_fault_of_the_whole_file_is_named(cli, text, cause):
    assert cause in cli.refusal(text)
