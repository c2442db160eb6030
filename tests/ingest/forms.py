"""A table saved in each of the forms in which exports arrive."""

import csv
import html
import io
import quopri
from datetime import datetime

import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def delimited(rows, delimiter=",", ending="\n", encoding="utf-8", above=""):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    return (above + text.getvalue()).encode(encoding)


def sap_list(rows, page=50):
    widths = [max(len(row[at]) for row in rows) for at in range(len(rows[0]))]
    head, *body = ("|" + "|".join(map(str.ljust, row, widths)) + "|" for row in rows)
    rule, lines = "-" * len(head), []
    for at in range(0, len(body), page):
        lines += [f"05.01.2026   Dynamic List Display   {at // page + 1}", rule, head]
        lines += [f"|{rule[2:]}|", *body[at : at + page], rule, ""]
    return "\r\n".join(lines).encode("cp1252")


def web_page(rows):
    cells = ("".join(f"<td>{html.escape(cell) or '&nbsp;'}</td>" for cell in row) for row in rows)
    body = "\n".join(f"<tr>{row}</tr>" for row in cells)
    return f"<html><table><tr><td colspan=3>Orders</td></tr>{body}</table></html>".encode()


def web_archive(rows):
    head = (
        'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="B"\n\n--B\n'
        'Content-Transfer-Encoding: quoted-printable\nContent-Type: text/html; charset="utf-8"\n\n'
    )
    return head.encode() + quopri.encodestring(web_page(rows)) + b"\n--B--\n"


def xml_2003(rows):
    def cell(at, text):
        return f'<Cell ss:Index="{at}"><Data ss:Type="String">{html.escape(text)}</Data></Cell>'

    cells = ("".join(cell(at, text) for at, text in enumerate(row, 1) if text) for row in rows)
    body = "".join(f"<Row>{row}</Row>" for row in cells)
    sheet = f'<Worksheet ss:Name="Orders"><Table>{body}</Table></Worksheet>'
    return f'<?xml version="1.0"?>\n<Workbook>{sheet}</Workbook>'.encode()


def retyped(cell):
    """What Excel makes of a cell when it opens a CSV file."""
    for kind in (float, datetime.fromisoformat):
        try:
            return kind(cell)
        except ValueError:
            continue
    return cell


def xlsx(rows, sheets=("Orders",), corner=(2, 1)):
    file = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "dd/mm/yyyy hh:mm"}
    with xlsxwriter.Workbook(file, options) as book:
        book.add_worksheet("Notes").write(0, 0, "Exported last night")
        for sheet in map(book.add_worksheet, sheets):
            for at, row in enumerate(rows):
                sheet.write_row(corner[0] + at, corner[1], map(retyped, row))
    return file.getvalue()


def xls(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, date = book.add_sheet("Orders"), xlwt.easyxf(num_format_str="M/D/YY h:mm")
    for at, row in enumerate(rows):
        for column, cell in enumerate(map(retyped, row)):
            sheet.write(at, column, cell, *([date] if isinstance(cell, datetime) else []))
    book.save(file)
    return file.getvalue()


def ods(rows):
    book, sheet, file = OpenDocumentSpreadsheet(), Table(name="Orders"), io.BytesIO()
    for row in rows:
        line = TableRow(parent=sheet)
        for cell in map(retyped, row):
            if isinstance(cell, datetime):
                TableCell(parent=line, valuetype="date", datevalue=cell.isoformat())
            elif isinstance(cell, float):
                TableCell(parent=line, valuetype="float", value=cell)
            else:
                P(parent=TableCell(parent=line, valuetype="string"), text=cell)
    book.spreadsheet.addElement(sheet)
    book.save(file)
    return file.getvalue()


def printed(rows):
    """With a title, empty rows, the header on each page, stray spaces and a total."""
    head = [f" {caption.upper()} " for caption in rows[0]]
    half, blank = len(rows) // 2, [""] * len(head)
    total = ["Total", *blank[2:], "1.234,56"]
    rows = [["Order list", *blank[1:]], [], head, *rows[1:half], blank, head, *rows[half:], total]
    return delimited(rows, ";", above="# Plant 1000, all orders\n")


FILE_FORMS = {
    "semicolons": lambda rows: delimited(rows, ";", "\r\n"),
    "tabs": lambda rows: delimited(rows, "\t", "\r"),
    "pipes": lambda rows: delimited(rows, "|"),
    "declared delimiter": lambda rows: delimited(rows, ";", above="sep=;\n"),
    "marked UTF-8": lambda rows: delimited(rows, encoding="utf-8-sig"),
    "UTF-16": lambda rows: delimited(rows, "\t", "\r\n", "utf-16"),
    "unmarked UTF-16": lambda rows: delimited(rows, encoding="utf-16-be"),
    "Windows-1252": lambda rows: delimited(rows, ";", encoding="cp1252"),
    "SAP's text with tabs": lambda rows: delimited([["", *row] for row in rows], "\t"),
    "printed": printed,
    "SAP list": sap_list,
    "HTML": web_page,
    "MHTML": web_archive,
    "XML 2003": xml_2003,
    "xlsx": xlsx,
    "xls": xls,
    "ods": ods,
}
