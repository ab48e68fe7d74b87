"""One small catalog in every format."""

import gzip
import io
import zipfile

import openpyxl
import polars as pl

SETS = {"Café": {"007", "7", "NA"}, "Acme, Inc.": {"7", "Zürich 1"}}
ROWS = [(name, item) for name, items in SETS.items() for item in sorted(items)]
CSV = 'source,object\nCafé,007\nCafé,7\nCafé,NA\n"Acme, Inc.",7\n"Acme, Inc.",Zürich 1\n'
JSON = '{"Café": ["007", 7, "NA"], "Acme, Inc.": ["7", "Zürich 1"]}'
GMT = "Café\tdescription\t007\t7\tNA\t\nAcme, Inc.\t\t7\tZürich 1\n"
RUN = "1 Q0 a 2 1.5 r\n1 Q0 b 1 2.5 r\n1 Q0 c 3 1.5 r\n2 Q0 a 1 0.5 r\n"
SCP = "2 3\n4 5 6\n2 1 2\n1 3\n"
RAIL = " 2 3\n4 1 1\n5 1\n1 6 1 2\n"
BMCP = (
    "\nm=2 n=3 knapsack size=5\n\nThe weight of 2 items\n2 3\n\nThe profit of "
    "3 elements\n4 5 6\n\nRelation matix\n1 0 1\n0 1 1\n"
)


def contents(catalog):
    return {name: set(catalog.objects(name)) for name in catalog}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def gzipped(content):
    return gzip.compress(content.encode() if isinstance(content, str) else content, mtime=0)


def workbook(sheets, change=lambda book: None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(buffer)
    return buffer.getvalue()


def parquet(frame=None):
    buffer = io.BytesIO()
    (
        pl.DataFrame(ROWS, ["source", "object"], orient="row") if frame is None else frame
    ).write_parquet(buffer)
    return buffer.getvalue()
