"""Each format of workbook, and what a library would hide or choke on."""

import io
import zipfile
from datetime import datetime

import openpyxl
import pytest
import xlwt

import paretoshop
from paretoshop.readers.grids import sheet
from paretoshop_schemas.codec import limits
from tests.solver.readers.files import shown, workbook

HEADER = ["Job", "Op", "saw", "mill", "Due"]
ROWS = [HEADER, ["Süd", 1, 4, 6.5, datetime(2026, 5, 4, 14, 30)], [None, 2, None, 2, None]]
SHOP = "Süd: saw 4|mill 6.5 > mill 2, due 2026-05-04T14:30:00+00:00"


def xls(rows):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Plan"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for number, row in enumerate(rows):
        for place, cell in enumerate(row):
            sheet.write(number, place, cell, *[dated] * isinstance(cell, datetime))
    book.save(data)
    return data.getvalue()


def ods(rows, more=""):
    def cell(value):
        if isinstance(value, datetime):
            return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return (
            f'<table:table-cell office:value-type="float" office:value="{value}"/>' if value else "<table:table-cell/>"
        )

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    lines = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = f'<table:table table:name="Plan">{lines}{more}</table:table>'
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return data.getvalue()


def edited(change):
    book, data = openpyxl.load_workbook(io.BytesIO(workbook(ROWS))), io.BytesIO()
    change(book.worksheets[-1])
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize("write", [workbook, xls, ods])
def test_each_format_gives_the_same_shop(reader, write):
    assert shown(reader(write(ROWS))) == SHOP


def test_an_error_in_a_cell_is_not_taken_for_an_empty_one(reader):
    with pytest.raises(paretoshop.InputError, match='row 2, column "saw": "#N/A" is not a number'):
        reader(edited(lambda sheet: sheet.cell(2, 3, "#N/A")))


def test_an_id_keeps_the_zeros_of_its_format(reader):
    instance = reader(edited(lambda sheet: setattr(sheet["B2"], "number_format", "0000")))

    assert (shown(instance), instance.jobs[0].operations[0].id) == (SHOP, "0001")


def test_a_stray_cell_in_the_far_corner_does_no_harm(reader):
    assert shown(reader(edited(lambda sheet: sheet.cell(1_048_576, 16_384, "# end")))) == SHOP


@pytest.mark.parametrize("write", [workbook, xls])
def test_a_workbook_with_too_many_rows_is_refused(reader, monkeypatch, write):
    monkeypatch.setattr(sheet, "MOST_ROWS", 2)

    with pytest.raises(paretoshop.InputError, match="too many rows"):
        reader(write(ROWS))


def test_a_small_file_that_stands_for_too_many_cells_is_refused(reader):
    cells = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="16000"/>'
    rows = f'<table:table-row table:number-rows-repeated="5000">{cells}</table:table-row>'

    with pytest.raises(paretoshop.InputError, match="too many cells"):
        reader(ods(ROWS, rows))


@pytest.mark.parametrize(
    "sheets",
    [
        {"a": "Job,Machine,Time\n" + "".join(f"J{n},M{n % 3},1\n" for n in range(11))},
        {"a": "Job,Cutting,Welding,Packing\n" + "".join(f"J{n},1,2,3\n" for n in range(4))},
        {
            "a": "Part,Op,Machine,Min/pc\nx,1,M,1\nx,2,N,1\n",
            "b": "Order,Part,Qty\n" + "".join(f"{n},x,2\n" for n in range(6)),
        },
    ],
)
def test_too_many_operations_are_refused_before_they_are_built(reader, monkeypatch, sheets):
    monkeypatch.setattr(limits, "MOST_OPERATIONS", 10)

    with pytest.raises(paretoshop.InputError, match="the tables have too many operations, and the limit is 10"):
        reader(sheets, as_folder=True)


def test_hidden_rows_count_and_get_a_warning(reader):
    instance = reader(edited(lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)))

    assert (shown(instance), "1 hidden row" in reader.warnings) == (SHOP, True)


def test_a_duration_of_more_than_a_day_in_the_format_of_a_time_of_day_is_whole(reader):
    def in_hours(sheet):
        for place, hours in (("C2", 30), ("D2", 6), ("D3", 2)):
            sheet[place], sheet[place].number_format = hours / 24, "h:mm"

    assert shown(reader(edited(in_hours))).startswith("Süd: saw 1800|mill 360 > mill 120")


@pytest.mark.parametrize("built_in", [27, 31, 57, 58])
def test_a_date_in_a_built_in_format_of_east_asia_is_a_date_also_beside_an_id_with_zeros(reader, built_in):
    def with_formats(sheet):
        sheet["B2"].number_format = "0000"
        sheet["E2"]._style.numFmtId = built_in

    assert shown(reader(edited(with_formats))) == SHOP
