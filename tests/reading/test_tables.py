import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from data.io import limits
from data.io.reading.tables import Clock, Column, Number, Text, read_table
from tests.reading.samples import places, problems

COLUMNS = (
    Column("service_id", Text()),
    Column("origin", Text()),
    Column("departure", Clock()),
    Column("km", Number(0, 20_000)),
    Column("fleet", Text(), required=False, default="main"),
)
HEADER = ["service_id", "origin", "departure", "km"]
PLAIN = "service_id,origin,departure,km\n007,Genève,06:05,12.5\nNA,Zürich,25:10,1200\n"
ROWS = [("007", "Genève", 365, 12.5, "main"), ("NA", "Zürich", 1510, 1200, "main")]
SAVED = {
    "plain": PLAIN.encode(),
    "mark": PLAIN.encode("utf-8-sig"),
    "unicode text": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "windows": PLAIN.encode("cp1252"),
    "old mac": PLAIN.replace("\n", "\r").encode(),
    "split accents": PLAIN.replace("è", "e\u0300").encode(),
    "continental": "sep=;\nservice_id;origin;departure;km\n007;Genève;6.05;12,5\nNA;Zürich;25.10;1.200\n;;;\n".encode(),
    "titled": f"Timetable; winter\n\n{PLAIN}\n \nTotal,,,1212.5\n".encode(),
    "units row": PLAIN.replace("km\n", "km\n,,(hh:mm),(km)\n").encode(),
    "headers as words": PLAIN.replace("service_id,origin", " Service ID , ORIGIN").encode(),
    "quoted and padded": PLAIN.replace(",Genève", ', " Genève "').encode(),
    "other columns": PLAIN.replace("\n", ",note\n").encode(),
    "two exports joined": PLAIN.replace("NA", "service_id,origin,departure,km\nNA").encode(),
}


def values(file, **keywords):
    return [tuple(row.values.values()) for row in read_table(file, COLUMNS, **keywords)]


def saved(folder, content, name="t.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def workbook(folder, rows, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


@pytest.mark.parametrize("form", SAVED)
def test_csv_as_people_save_it(tmp_path, form):
    assert values(saved(tmp_path, SAVED[form])) == ROWS


@pytest.mark.parametrize(
    ("name", "page"),
    [("Děčín Česká Třebová", "cp1250"), ("Győr", "cp1250"), ("Eskişehir Niğde", "cp1254"), ("Одеса Київ", "cp1251")],
)
def test_a_code_page_that_its_letters_show_is_read_with_a_warning(tmp_path, caplog, name, page):
    file = saved(tmp_path, f"{','.join(HEADER)}\n1,{name},06:05,1\n".encode(page))
    assert values(file)[0][1] == name
    assert page in caplog.text


@pytest.mark.parametrize(
    ("name", "page"),
    [("Αθήνα", "cp1253"), ("Eskişehir", "cp1254"), ("東京", "cp932"), ("北京", "gbk"), ("舶晾疤廓", "gbk")],
)
def test_any_other_code_page_must_be_named(tmp_path, name, page):
    file = saved(tmp_path, f"{','.join(HEADER)}\n1,{name},06:05,1\n".encode(page))
    (problem,) = problems(values, file)
    assert problem.row == 2
    assert "encoding =" in problem.mend
    assert values(file, encoding=page)[0][1] == name


@pytest.mark.parametrize(
    ("content", "row", "column", "words"),
    [
        (b"", None, "", "is empty"),
        ("007,Genève,06:05,12.5\n", None, "", "no header"),
        (PLAIN.replace("departure", "departur"), 1, "departure", "'departur'"),
        (PLAIN.replace("km\n", "km,fleets\n"), 1, "fleets", "Did you mean 'fleet'"),
        (PLAIN.replace("km\n", "km,KM\n"), 1, "km", "twice"),
        (PLAIN.replace("12.5", "12,5"), 2, "", "more cells"),
        (PLAIN.replace("Zürich", '"Zürich'), 3, "", "never closed"),
        (PLAIN.replace("Zürich", "#N/A"), 3, "origin", "spreadsheet error"),
        ("Title\n\n" + PLAIN.replace("1200", ""), 5, "km", "blank"),
        (PLAIN.encode().replace("ü".encode(), b"\xfc"), 3, "", "mixes UTF-8"),
        (b"\xd0\xcf\x11\xe0old", None, "", "Excel Workbook"),
    ],
)
def test_faults_name_their_place(tmp_path, content, row, column, words):
    (problem,) = problems(values, saved(tmp_path, content))
    assert places([problem]) == [("t.csv", row, column)]
    assert words in str(problem)


@pytest.mark.parametrize("late", [timedelta(hours=25, minutes=10), datetime(1900, 1, 1, 1, 10), "25:10"])
def test_a_workbook_is_read_as_its_user_sees_it(tmp_path, late):
    def edit(sheet):
        sheet["B4"].number_format = "000"
        sheet.parent.create_sheet("Notes", 0).append(["km are rounded"])

    rows = [
        ["Winter"],
        [],
        [None, *HEADER],
        [None, 7, "Genève", time(6, 5), 12.5],
        [None, "NA", "Zürich", late, "1200"],
    ]
    assert values(workbook(tmp_path, rows, edit)) == ROWS


def test_a_merged_cell_counts_for_each_of_its_rows(tmp_path):
    rows = [[*HEADER, "fleet"], [1, "A", "06:00", 1, "fast"], [2, "A", "06:00", 1], [3, "A", "06:00", 1]]
    file = workbook(tmp_path, rows, lambda sheet: sheet.merge_cells("E2:E3"))
    assert [row[4] for row in values(file)] == ["fast", "fast", "main"]


def test_a_formula_without_a_value_is_not_taken_for_a_blank(tmp_path):
    (problem,) = problems(values, workbook(tmp_path, [[*HEADER, "fleet"], [1, "A", "06:00", 1, "=B2"]]))
    assert "never calculated" in problem.message


def test_a_table_on_two_sheets_needs_a_choice(tmp_path):
    rows = [HEADER, [1, "A", "06:00", 1]]
    (problem,) = problems(values, workbook(tmp_path, rows, lambda sheet: sheet.parent.create_sheet("2").append(HEADER)))
    assert "several sheets" in problem.message
    assert values(workbook(tmp_path, rows, lambda sheet: sheet.parent.create_sheet("t").append(HEADER))) == []


def test_parquet(tmp_path):
    times, km = [timedelta(minutes=365), timedelta(minutes=1510)], pa.array([12.5, 1200], pa.float32())
    columns = [["007", "NA"], pa.array(["Genève", "Zürich"]).dictionary_encode(), times, km, [float("nan")] * 2]
    pq.write_table(pa.table(columns, [*HEADER, "fleet"]), tmp_path / "t.parquet")
    assert values(tmp_path / "t.parquet") == ROWS


@pytest.mark.parametrize("name", ["t.xlsx", "t.parquet"])
def test_a_damaged_file(tmp_path, name):
    (problem,) = problems(values, saved(tmp_path, b"PK\x03\x04 cut short", name))
    assert "not a readable" in problem.message


def test_limits(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 10_000)
    monkeypatch.setattr(limits, "TABLE_BYTES", 1000)
    monkeypatch.setattr(limits, "TABLE_ROWS", 1)
    assert "unpacks to more" in problems(values, tmp_path / "t.xlsx")[0].message
    assert "over the limit" in problems(values, saved(tmp_path, PLAIN * 100))[0].message
    assert "limit of 1 rows" in problems(values, saved(tmp_path, PLAIN))[0].message
