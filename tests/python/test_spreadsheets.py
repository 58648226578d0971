"""Workbooks, DataFrames, and times as spreadsheets write them."""

import datetime as dt
import json
import math
import struct
import zipfile

import openpyxl
import pandas as pd
import pytest
import stagewise

# From 8:00 and in this order, A ends half an hour late and C two hours.
ORDERS = [("A", 90, "09:00"), ("B", 20, "09:50"), ("C", 130, "10:00")]


def workbook(cli, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book, cli.folder / "plan.xlsx"


def saved(book, path):
    book.save(path)
    return path


def ends(result):
    return [job["end_time"] for job in result["solution"]["jobs"]]


@pytest.mark.parametrize(
    ("heading", "spell", "value"),
    [
        ("duration (min)", str, 150),
        ("Dauer in Minuten", str, 150),
        ("hours", lambda minutes: minutes / 60, 2.5),
        ("duration_h", lambda minutes: f"{minutes / 60:.15g}", 2.5),
        ("duration", lambda minutes: f"{minutes // 60}:{minutes % 60:02}", 150),
        ("duration", lambda minutes: f"{minutes // 60}h{minutes % 60:02}", 150),
        ("duration", lambda minutes: f"{minutes} min", 150),
        ("duration (mm:ss)", lambda minutes: f"{minutes}:00", 150),
        ("duration", lambda minutes: f"0 days {minutes // 60:02}:{minutes % 60:02}:00", 150),
    ],
)
def test_durations_in_any_unit_meet_clock_times(cli, heading, spell, value):
    rows = "".join(f"{name},{spell(minutes)},{due}\n" for name, minutes, due in ORDERS)
    path = cli.write(f"job,{heading},due\n{rows}")
    result = cli.solve(path, "--begin", "8:00", "--all-optima", "--output", "result.json")
    assert (result["value"], result["time_zero"], "notes" in result) == (value, "08:00", False)
    assert ends(result)[2] == "12:00"
    assert "valid" in cli.run("verify", path, "result.json", "--begin", "8:00").stdout


def test_the_text_the_table_and_the_chart_show_clock_times(cli):
    path = cli.write("job,duration,release,due\nA,1:30,8:00 AM,1:00 PM\nB,0:45,9:00 AM,10:00 AM\n")
    text = cli.run("solve", path, "--plot", "chart.svg", "--output", "rows.csv").stdout
    assert "9:45" in text
    assert "0 minutes (0:00)" in text
    assert ",9:00,9:45,-0:15" in (cli.folder / "rows.csv").read_text()
    chart = (cli.folder / "chart.svg").read_text()
    assert ">10:00<" in chart
    assert "B on M1: 9:00 to 9:45" in chart


def test_columns_in_different_units_are_converted(cli):
    assert cli.optimum("job,duration (min),due (h)\nA,90,1\nB,30,2\n") == 30
    assert cli.optimum("job,duration (h),due (min)\nA,1.5,70\n") == 0.333333


def test_thirds_add_up_exactly(cli):
    table = "duration,deadline\n" + "0.6666666666666667,2\n" * 3
    assert cli.optimum(table) == 2
    assert cli.optimum(table.replace("deadline", "due"), "--objective", "tardy-jobs") == 0
    assert cli.optimum(table, "--upper-bound", "2") == 2
    shop = "job,machine,duration\nA,saw,0.6666666666666666\nB,saw,1.3333333333333333\n"
    result = cli.solve(shop, "--problem", "jobshop", "--maintenance", "1.5:0.25")
    assert result["value"] == 2.25


def test_other_floating_point_durations_are_rounded_with_a_note(cli):
    result = cli.solve(f"duration,due,weight\n{math.pi},0,{math.e}\n{100 * math.e},999,1\n")
    assert result["value"] == pytest.approx(math.pi * math.e, abs=1e-5)
    assert "rounded" in result["notes"][0]


@pytest.mark.parametrize(
    ("release", "due", "options", "end"),
    [
        ("2026-03-01", "2026-03-04", "", "2026-03-06"),
        ("01.03.2026", "04.03.2026", "", "06.03.2026"),
        ("01/03/2026", "04/03/2026", "--date-order dmy", "06/03/2026"),
        ("3/1/26", "3/4/26", "--date-order mdy", "3/6/2026"),
        ("2/27/2026", "3/2/2026", "", "3/4/2026"),
        ("1 Mar 2026", "March 4 2026", "", "2026-03-06"),
        ("2028-02-27T08:00:00", "2028-03-01 08:00", "", "2028-03-03 08:00"),
    ],
)
def test_dates_come_back_as_they_were_written(cli, release, due, options, end):
    result = cli.solve(f"job,duration (days),release,due\nA,5,{release},{due}\n", *options.split())
    assert (result["value"], ends(result)) == (2 if "T" in release else 1, [end])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("duration,release,due\n1,01/03/2026,04/03/2026\n", "--date-order"),
        ("duration,release,due\n1,13/03/2026,03/14/2026\n", "03/14/2026"),
        ("duration,release,due\n1,2026-02-30,2026-03-04\n", "2026-02-30"),
        ("duration,due\n1,2026-03-04\n", "--begin"),
        ("duration,release,due\n1,8:00,2026-03-04\n", "has none"),
        ("duration,release\n1,2026-03-04 08:00+02:00\n", "time zone"),
        ("duration\n2026-03-04\n", "found a date"),
    ],
)
def test_a_doubtful_time_gets_a_message(cli, text, cause):
    assert cause in cli.refusal(text)


def test_a_missing_unit_and_beginning_are_asked_for_at_once(cli):
    assert {"--time-unit hours", "--begin 8:00"} <= set(cli.answers("duration,due\n30,9:00\n"))
    assert cli.optimum("duration,due\n30,9:00\n", "--time-unit", "hours", "--begin", "8:00") == 29


def test_a_tour_shows_when_it_is_at_each_place(cli):
    places = "stop,x,y,window,service (min)\nDepot,0,0,8:00-18:00,0\nA,30,0,9:00-9:30,{}\n"
    result = cli.solve(places.format(0), "--time-unit", "minutes")
    assert result["solution"]["times"] == ["8:00", "9:00", "9:30"]
    result = cli.solve(places.format(15), "--time-unit", "minutes")
    assert result["solution"]["times"] == [["8:00", "9:00", "9:45"]]


def test_a_workbook_has_dates_durations_and_a_margin(cli):
    start = dt.datetime(2026, 3, 1, 8)
    rows = [[None, "Week 9"], [], [None, "job", "duration", "release", "due"]]
    rows += [[None, 'A "rush"', dt.timedelta(hours=26, minutes=20), start, dt.date(2026, 3, 2)]]
    book, path = workbook(cli, Plan=rows)
    for epoch in (book.epoch, dt.datetime(1904, 1, 1)):
        book.epoch = epoch
        assert cli.optimum(saved(book, path)) == 0
        result = cli.solve(path, "--due-time", "0:00")
        assert (result["value"], ends(result)) == (620, ["2026-03-02 10:20"])
        assert result["solution"]["names"] == ['A "rush"']


def test_a_sheet_is_chosen_by_name_or_number(cli):
    path = saved(*workbook(cli, Empty=[], May=[["hours"], [4 / 3]], June=[["hours"], [1.125]]))
    assert cli.answers(path) == ["--sheet May", "--sheet June"]
    assert cli.optimum(path, "--sheet", "May") == 1.333333
    assert cli.optimum(path, "--sheet", "june") == cli.optimum(path, "--sheet", "3") == 1.125
    assert cli.optimum(path, "--sheet", "3", "--decimal-mark", "comma") == 1.125
    assert '"Empty", "May", "June"' in cli.refusal(path, "--sheet", "July")


def test_changeovers_come_from_another_sheet(cli):
    jobs = [["job", "duration (h)"], ["A", 1], ["B", 2]]
    changes = [["from", "to", "setup (min)"], ["A", "B", 90], ["B", "A", 30]]
    path = saved(*workbook(cli, Jobs=jobs, Changes=changes))
    assert cli.optimum(path, "--setups", "Changes") == 3.5


def test_merged_cells_hold_for_each_row_and_blank_ones_forbid_an_arc(cli):
    rows = [["job", "machine", "duration"], ["A", 1, 1], [None, 2, 4], ["B", 2, 1], [None, 1, 4]]
    roads = [[None, "A", "B", "C"], ["A", 0, 5, None], ["B", 1, 0, 5], ["C", 5, 1, 0]]
    book, path = workbook(cli, Shop=rows, Roads=roads)
    book["Shop"].merge_cells("A2:A3")
    book["Shop"].merge_cells("A4:A5")
    assert cli.optimum(saved(book, path), "--sheet", "Shop") == 5
    assert cli.optimum(path, "--sheet", "Roads") == 15


def test_a_faulty_workbook_names_its_row_and_cause(cli):
    path = saved(*workbook(cli, Plan=[["duration"], [1], ["=A2*2"]]))
    assert "plan.xlsx:3: a formula was never calculated" in cli.refusal(path)
    path = saved(*workbook(cli, Plan=[["duration"], [1], [2], ["#DIV/0!"]]))
    assert "#DIV/0!" in cli.refusal(path)
    assert "damaged" in cli.refusal(path.read_bytes()[:-40])
    with zipfile.ZipFile(cli.folder / "other.zip", "w") as archive:
        archive.writestr("plan.csv", "duration\n1\n")
    assert "no .xlsx workbook" in cli.refusal(cli.folder / "other.zip")


def test_the_size_limit_holds_after_decompression(cli):
    packed = bytearray(saved(*workbook(cli, Plan=[["duration"], [1]])).read_bytes())
    # The directory's entry has the unpacked size 22 bytes before the name.
    at = packed.rindex(b"xl/worksheets/sheet1.xml") - 22
    packed[at : at + 4] = struct.pack("<I", 2**31)
    assert "limit of 1 GiB" in cli.refusal(bytes(packed))
    packed[at : at + 4] = struct.pack("<I", 10)
    assert "damaged" in cli.refusal(bytes(packed))


def test_a_data_frame_is_read_as_its_file_would_be():
    frame = pd.DataFrame(
        {
            "Dauer": pd.to_timedelta([minutes for _, minutes, _ in ORDERS], unit="min"),
            "Termin": pd.to_datetime([f"2026-03-01 {due}" for *_, due in ORDERS]),
        },
        index=[name for name, *_ in ORDERS],
    )
    result = stagewise.solve(stagewise.read(frame, begin=dt.datetime(2026, 3, 1, 8)))
    assert (result.value, result.solution["names"][2]) == (150, "C")
    assert '"Dauer" as duration' in result.read_as
    points = pd.DataFrame([[0, 0], [3, 4]])
    assert stagewise.solve(stagewise.read(points, columns=["x", "y"])).value == 10
    points.columns = ["east", "north"]
    assert stagewise.solve(stagewise.read(points, columns={"east": "x", "north": "y"})).value == 10


def test_forbidden_arcs_from_python():
    def ring(mark):
        return [[0, 5, mark], [1, 0, 5], [5, 1, 0]]

    for mark in (None, math.inf):
        assert stagewise.solve_tsp(ring(mark)).value == 15
        assert stagewise.solve_vrp(ring(mark), [0, 1, 1], 2).value == 15
    assert stagewise.solve_tsp(pd.DataFrame(ring(math.nan))).value == 15
    assert stagewise.solve(pd.DataFrame(ring(math.nan))).value == 15
    assert stagewise.solve_tsp(ring(2), forbidden=2).value == 15
    assert stagewise.solve_tsp(ring(-1), forbidden="none").value == 1
    assert stagewise.solve_sop([[0, math.inf], [1, 0]], []).status == "infeasible"


def test_arrays_of_times_from_python():
    durations = pd.Series(pd.to_timedelta([90, 30], unit="min"))
    release = pd.Series(pd.to_datetime(["2026-03-01 08:00", "2026-03-01 08:00"]))
    result = stagewise.solve_single(durations, release=release)
    assert (result.value, json.loads(result.to_json())["time_zero"]) == (120, "2026-03-01 08:00")


def test_a_due_time_after_midnight_is_asked_about(cli):
    night = "duration,release,due\n5:00,22:00,2:00\n1:00,1:00,6:00\n"
    assert cli.answered(night, "--overnight yes")["value"] == 60
    assert cli.answered(night, "--overnight no")["value"] == 25 * 60
    assert cli.optimum("duration,release,due\n5:00,22:00,26:00\n") == 60


def test_a_cover_sheet_is_no_table(cli):
    cover = [["Plan"], ["for May"], ["Version", 2], ["By", "the office"]]
    assert cli.optimum(saved(*workbook(cli, Cover=cover, May=[["hours"], [2]]))) == 2


def test_a_date_alone_is_due_at_the_end_of_its_day(cli):
    table = "job,hours,release,due\nA,30,2026-03-02,2026-03-02{}\n"
    assert cli.optimum(table.format("")) == 6
    assert cli.optimum(table.format(""), "--due-time", "17:00") == 13
    assert cli.optimum(table.format(" 12:00")) == 18
    assert cli.answered(table.format(" 00:00:00"), "--due-time 24:00")["value"] == 6
    assert cli.answered(table.format(" 00:00:00"), "--due-time 0:00")["value"] == 30
    days = pd.Series(pd.to_datetime(["2026-03-02"]))
    assert stagewise.solve_single([30], release=days, due=days, time_unit="hours").value == 6


def test_day_numbers_are_asked_about(cli):
    table = "job,hours,release,due\nA,30,46083,46083\n"
    assert cli.answered(table, "--serial-dates yes")["value"] == 6
    assert cli.answered(table, "--serial-dates no")["value"] == 30


def test_hidden_rows_are_asked_about(cli):
    book, path = workbook(cli, Plan=[["job", "hours"], ["A", 1], ["B", 2], ["C", 4]])
    book["Plan"].row_dimensions[3].hidden = True
    assert cli.answered(saved(book, path), "--hidden skip")["value"] == 5
    assert cli.answered(path, "--hidden read")["value"] == 7


def test_rows_that_sum_up_others_are_no_jobs(cli):
    rows = [["job", "hours"], ["A", 1], ["B", 2], ["week 1", "=SUBTOTAL(9,B2:B3)"], ["C", 4]]
    assert cli.optimum(saved(*workbook(cli, Plan=rows))) == 7


@pytest.mark.parametrize(
    ("rows", "answer", "value"),
    [
        ([["All", "=SUM(B3:B4)"], ["A", 1], ["B", 2]], "", 3),
        ([["A", 1], ["B", 2], ["Both", "=B2+B3"]], "", 3),
        ([["A", 1], ["B", 2], ["Typical", "=AVERAGE(B2:B3)"]], "--skip-rows 4", 3),
    ],
)
def test_a_total_may_stand_anywhere(cli, rows, answer, value):
    path = saved(*workbook(cli, Plan=[["job", "hours"], *rows]))
    assert cli.answered(path, answer)["value"] == value


def test_a_job_is_no_total_for_a_formula_beside_its_own_numbers(cli):
    rows = [["job", "hours", "size"], ["A", 1, 5], ["B", 2, 6], ["C", 4, "=MAX(C2:C3)"]]
    assert cli.optimum(saved(*workbook(cli, Plan=rows)), "--columns", "size=ignore") == 7
    rows[3][2] = "=SUM(C2:C3)"
    path = saved(*workbook(cli, Plan=rows))
    assert cli.answered(path, "--skip-rows none", "--columns", "size=ignore")["value"] == 7


def test_hidden_text_is_asked_about_if_it_counts(cli):
    rows = [["job", "hours", "machine", "remark"], ["A", 2, "saw", "red"], ["B", 3, "mill", "tall"]]
    book, path = workbook(cli, Plan=rows)
    book["Plan"].column_dimensions["D"].hidden = True
    assert cli.optimum(saved(book, path)) == 3
    book["Plan"].column_dimensions["C"].hidden = True
    assert cli.answered(saved(book, path), "--hidden skip")["value"] == 5
    book, path = workbook(cli, Plan=[["job", "duration"], ["A", "2 h"], ["B", "3 h"], ["C", "4 h"]])
    book["Plan"].row_dimensions[3].hidden = True
    assert cli.answered(saved(book, path), "--hidden skip")["value"] == 6


@pytest.mark.parametrize(
    ("rows", "units", "value"),
    [
        ([["job", "duration", "due (min)"], ["A", 2, 60]], {"B": "working hours"}, 1),
        ([["job", "quantity", "duration"], ["A", 20, 3]], {"C": "min/pc"}, 60),
        ([["job", "quantity", "rate"], ["A", 20, 5]], {"C": "pcs/h"}, 4),
        # The two loads fit one vehicle.
        (
            [["x", "y", "demand", "capacity"], [0, 0, 0, 2], [10, 0, 900], [20, 0, 800]],
            {"C": "kg", "D": "t"},
            40,
        ),
    ],
)
def test_a_unit_in_a_format_counts_as_one_in_the_heading(cli, rows, units, value):
    book, path = workbook(cli, Plan=rows)
    for column, unit in units.items():
        for cell in book["Plan"][column]:
            cell.number_format = f'0 "{unit}"'
    assert cli.optimum(saved(book, path)) == value


def test_units_may_have_a_row_above_or_below_the_header(cli):
    assert cli.optimum("Job,Duration,Due\n,(min),(h)\nA,120,1\n") == 60
    assert cli.optimum("Job,Duration,Due,Notes\n-,min,h,-\nA,120,1,red\n") == 60
    assert cli.optimum(",Minutes,,Hours\nJob,Duration,Setup,Due\nA,120,0,1\n") == 60


def test_a_small_second_table_is_asked_about(cli):
    jobs = [["job", "hours", "family"], ["A", 2, "red"], ["B", 3, "blue"]]
    changes = [[None, "red", "blue"], ["red", "-", 4], ["blue", 5, "-"]]
    path = saved(*workbook(cli, Jobs=jobs, Changeovers=changes))
    assert cli.answered(path, "--setups Changeovers")["value"] == 9


def test_a_data_frame_may_have_numbers_for_headings():
    frame = pd.DataFrame([[2, 2], [3, 3], [4, 9]], columns=[20, 10])
    assert stagewise.solve(stagewise.read(frame, columns={20: "duration", 10: "due"})).value == 2


def test_a_formula_in_a_column_that_is_left_out_needs_no_result(cli):
    rows = [["job", "hours", "slack"], ["A", 1, "=9-B2"], ["B", 2, "=9-B3"]]
    path = saved(*workbook(cli, Plan=rows))
    assert cli.answered(path, "--columns slack=ignore")["value"] == 3


def test_a_sparse_or_repetitive_sheet_costs_memory_in_step_with_its_cells(cli):
    def peak_mebibytes(path):
        done = cli.run("solve", path, "--time-limit", 0, launcher=["/usr/bin/time", "-f", "%M"])
        return done.returncode, int(done.stderr.split()[-1]) // 1024

    book, path = workbook(cli, Plan=[["job", "hours"]])
    for row in range(2, 3002):
        book["Plan"].cell(row, 1, 3)
        book["Plan"].cell(row, 16384 - row, 1)
    status, peak = peak_mebibytes(saved(book, path))
    assert (status, peak < 100) == (2, True)

    # 8,000 cells share one text of 30,000 letters.
    rows = "".join(f'<row><c><v>{job}</v></c><c t="s"><v>2</v></c></row>' for job in range(8000))
    head = '<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>'
    texts = "".join(f"<si><t>{text}</t></si>" for text in ("hours", "notes", "long " * 6000))
    link = '<Relationship Id="{0}" Type="/{0}" Target="{0}.xml"/>'.format
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("_rels/.rels", f"<a>{link('officeDocument')}</a>")
        archive.writestr("officeDocument.xml", '<a><sheets><sheet id="sheet"/></sheets></a>')
        links = link("sheet") + link("sharedStrings")
        archive.writestr("_rels/officeDocument.xml.rels", f"<a>{links}</a>")
        archive.writestr("sheet.xml", f"<a><sheetData>{head}{rows}</sheetData></a>")
        archive.writestr("sharedStrings.xml", f"<a>{texts}</a>")
    status, peak = peak_mebibytes(path)
    assert (status, peak < 200) == (0, True)
