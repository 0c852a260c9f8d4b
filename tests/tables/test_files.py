"""File formats and encodings, told by content; and files that must be refused, quickly and clearly."""

import io
import struct
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from msoffcrypto.format.ooxml import OOXMLFile
from pyopenvba import ExcelFile

from tests.support import calculate, csv_rows
from xlrisk import limits
from xlrisk.errors import InputError, collect_warnings
from xlrisk.tables.files import read_table
from xlrisk.tables.series import read_series
from xlrisk.tables.values import Number

TEXT = "bank,capital,rwa,loans,npl,provisions\nA,120,1000,1000,100,67\n"


def xlsx(change=lambda sheet: None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Banks")
        for number, row in enumerate(csv_rows(TEXT)):
            sheet.write_row(number, 0, row)
        change(sheet)
    return content.getvalue()


def repacked(content, parts):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in ({name: old.read(name) for name in old.namelist()} | parts).items():
            new.writestr(name, data)
    return result.getvalue()


def xlsb(cells):
    """An empty workbook as Excel saved it, with a sheet written from [MS-XLSB]. None is #N/A."""

    def record(kind, data=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(data)]) + data

    def cell(column, value):
        start = struct.pack("<II", column, 0)
        if isinstance(value, str):
            return record(6, start + struct.pack("<I", len(value)) + value.encode("utf-16-le"))
        return record(3, start + b"\x2a") if value is None else record(5, start + struct.pack("<d", value))

    body = b"".join(
        record(0, struct.pack("<I", row) + bytes(13)) + b"".join(cell(*each) for each in values)
        for row, values in cells.items()
    )
    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 5)) + record(145) + body + record(146) + record(130)
    ExcelFile.create_new("empty.xlsb").close()
    return repacked(Path("empty.xlsb").read_bytes(), {"xl/worksheets/sheet1.bin": sheet})


def ods(rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table"))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        package.writestr("content.xml", f"<office:body {spaces}><table:table>{rows}</table:table></office:body>")
    return content.getvalue()


def encrypted():
    result = io.BytesIO()
    OOXMLFile(io.BytesIO(xlsx())).encrypt("secret", result)
    return result.getvalue()


def plain_cells():
    return {row: list(enumerate(values)) for row, values in enumerate(csv_rows(TEXT))}


@pytest.mark.parametrize(
    ("name", "make"), [("return.XLS", xlsx), ("return.xlsx", TEXT.encode), ("return.csv", lambda: xlsb(plain_cells()))]
)
def test_a_file_is_told_by_its_content(folder, name, make):
    Path(name).write_bytes(make())
    result = calculate("XLR_CAR", banks=name)
    assert (result["capital"], result["warnings"]) == ([110, 110], "")


HUGE = (
    '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
    'office:value="1" '
)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: xlsb(plain_cells() | {1: [(0, "A"), (1, None)]}), "!B2.*the error #N/A"),
        (encrypted, "has a password; save a copy without one"),
        (lambda: b"<html><table><tr><td>bank", "this is a web page"),
        (lambda: b'<?xml version="1.0"?><Workbook>', "this is an XML file"),
        (lambda: b"%PDF-1.7\n", "this is a PDF document"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (lambda: repacked(xlsx(), {"xl/worksheets/sheet1.xml": b"<worksheet><sheetData><row><c r="}), "damaged"),
        (lambda: repacked(xlsx(), {"xl/sharedStrings.xml": bytes(2**25)}), "unpacks to over 16 MB"),
        (lambda: xlsx(lambda sheet: sheet.write("XFD1048576", 1)), "reaches to XFD1048576.*Look for a stray cell"),
        (lambda: xlsx(lambda sheet: sheet.write("XFD1048576", "=1")), "reaches to XFD1048576"),
        (lambda: xlsb(plain_cells() | {1_000_000: [(9000, 1.0)]}), "reaches to MHE1000001"),
        (lambda: ods(f'{HUGE}table:number-columns-repeated="1000"/></table:table-row>'), "reaches to ALL1000000"),
        (lambda: b"a,b\n" * (limits.MOST_ROWS + 1), "may have 2,000,000 rows"),
        (lambda: (TEXT + "".join(f"B{n},1,9,9,1,1\n" for n in range(limits.MOST_BANKS))).encode(), "20,000 at most"),
    ],
)
def test_a_file_that_cannot_be_used(folder, make, message):
    Path("return.xls").write_bytes(make())
    with pytest.raises(InputError, match=message), collect_warnings():
        calculate("XLR_CAR", banks="return.xls")


def test_a_zip_file_that_understates_its_size_is_refused(folder):
    content = repacked(xlsx(), {"xl/sharedStrings.xml": bytes(2**25)})
    Path("bomb.xlsx").write_bytes(content.replace(struct.pack("<I", 2**25), struct.pack("<I", 100)))
    with pytest.raises(InputError, match=r"damaged, in xl/sharedStrings\.xml"):
        read_table("bomb.xlsx")


def test_a_file_beyond_the_limit_is_not_opened(folder):
    with Path("huge.csv").open("wb") as file:
        file.truncate(limits.LARGEST_FILE + 1)
    with pytest.raises(InputError, match="500 MB at most"):
        read_table("huge.csv")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Crédit Agricole", "Société Générale"]),
        ("cp1252", ["Rumiñahui", "Münchener", "Itaú", "Åland"]),
        ("mac_roman", ["Crédit Agricole", "Société Générale", "Münchener"]),
        ("cp850", ["Crédit Agricole", "Münchener", "Rumiñahui"]),
        ("cp1250", ["Česká spořitelna", "Komerční banka", "Živnostenská banka"]),
        ("cp1250", ["Bank Śląski", "Bank Spółdzielczy"]),
        ("cp1254", ["Türkiye İş Bankası", "Yapı Kredi"]),  # noqa: RUF001
        ("cp1251", ["Сбербанк России", "Альфа-Банк", "Московский кредитный банк"]),
        ("cp1253", ["Εθνική Τράπεζα της Ελλάδος", "Τράπεζα Πειραιώς"]),
        ("cp1256", ["البنك الأهلي المصري", "بنك القاهرة", "البنك التجاري الدولي"]),
        ("gbk", ["中国工商银行", "中国建设银行", "招商银行"]),
        ("cp932", ["みずほ銀行", "三井住友銀行", "りそな銀行"]),
        ("cp949", ["국민은행", "신한은행", "우리은행", "하나은행"]),
    ],
)
def test_a_legacy_encoding_is_recognised_with_a_warning(folder, encoding, names):
    Path("banks.csv").write_bytes((TEXT + "".join(f"{name},120,1000,1000,100,67\n" for name in names)).encode(encoding))
    result = calculate("XLR_CAR")
    assert (result["bank"][1:-1], "line 3: the file is not UTF-8" in result["warnings"]) == (names, True)


def test_semicolons_in_the_only_row_do_not_outvote_the_header(folder):
    Path("given.csv").write_text("assumption,value\nfirst_failures,Alder; Birch; Cedar")
    assert list(read_table("given.csv").rows[1]) == ["first_failures", "Alder; Birch; Cedar"]


def test_a_researchers_export_with_decimal_commas_and_short_years(shared):
    with collect_warnings():
        caps = read_series(read_table(str(shared / "data/as_published/us_market_cap_decimal_comma.csv")), Number(low=0))
    assert (caps.loc["1999-12-30", "AIG"], caps.loc["2014-12-31", "JPM"]) == (167113.52, 233935.80)
