"""Tables laid out as supervisors publish them give the clean table's result, or say what is ambiguous."""

import re
from datetime import date, timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import calculate, edit
from xlrisk.errors import InputError
from xlrisk.tables.cells import Grid
from xlrisk.tables.dates import day_of, day_orders, month_of
from xlrisk.tables.files import read_table
from xlrisk.tables.numbers import readings
from xlrisk.tables.series import read_series
from xlrisk.tables.values import Number, plain_numbers
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.stress_test.inputs import StressTestAssumptions

HEADER = "bank,capital,car,loans,npl,provisions\n"
A, B, C = "NA,120,0.125,900,40,35\n", "007,50,0.1,400,30,9\n", "Total Bank,30,0.2,100,5,8\n"
ROWS = A + B + C
PERCENT = ROWS.replace("0.125", "12.5").replace("0.1,", "10,").replace("0.2,", "20,")


def turned(text):
    return "".join(
        ",".join(column) + "\n" for column in zip(*(line.split(",") for line in text.splitlines()), strict=True)
    )


LAYOUTS = {
    "units row": f"{HEADER},USD million,ratio,USD mn,USD m,in millions of USD\n{ROWS}",
    "units row with percent": f"{HEADER}unit,EUR '000,%,EUR '000,EUR '000,EUR '000\n{PERCENT}",
    "units in headers": f'Bank,Capital (USD m),CAR (%),Loans [USD m],"NPLs, USD m",Provisions in USD m\n{PERCENT}',
    "percent header over fractions": HEADER.replace("car", "CAR (%)") + ROWS,
    "an amount and its ratio": f"{HEADER[:-1]},NPL (%)\n" + ROWS.replace("\n", ",4.4\n"),
    "footnote marks": f"Bank,Own funds 1/,Total capital ratio*,Gross loans (2),NPLs²,Loan loss provisions\n{ROWS}",
    "header merged over two rows": f"Bank,Capital,,Loans,,Provisions\n,Total,CAR,Gross,Non-performing,\n{ROWS}",
    "groups above the header": f",Solvency,,Loans,,Provisions\nBank,Capital,CAR,Total,NPL,\n{ROWS}",
    "header on each page": HEADER + A + HEADER + B + C,
    "no header over the names": HEADER.replace("bank", "") + ROWS,
    "notes that run on": f"{HEADER}{ROWS}\nFuente: SBS, 2025\n* Unaudited figures for\nthe last two banks\n",
    "a remark under the table": f"{HEADER}{ROWS}All figures are as the banks reported them at the end of June\n",
    "subtotals": f"{HEADER}{A}{B}Total large,170,0.116,1300,70,44\n{C}Subtotal,30,0.2,100,5,8\nTotal,200,,1400,75,52\n",
    "total first": f"{HEADER}Total commercial banks,200,0.12,1400,75,52\n{ROWS}",
    "average": f"{HEADER}{ROWS}Weighted average,66.7,0.12,466.7,25,17.3\n",
    "currency signs": HEADER + ROWS.replace("120", "$120").replace("400", "400 €"),
    "text kept from Excel": HEADER + ROWS.replace("007", '="007"'),
    "row of column numbers": f"{HEADER}1,2,3,4,5,6\n{ROWS}",
    "sections and short notes": f"{HEADER}Private banks\n{ROWS}of which: listed,9,.1,9,1,1\nFigures are "
    "unaudited.\n(a) Or, old\n",
    "semicolons, and commas everywhere": "Bank;Capital, GEL m;CAR, ratio;Loans, GEL m;NPL, GEL m;Provisions, GEL m\n"
    + re.sub(r"(;\d+)(?=[;\n])", r"\1,0", ROWS.replace(",", ";").replace(".", ",")),
    "a group that changes a header's meaning": ",Own funds,CAR,Loans,NPL,Provisions,Foreign "
    "currency\nBank,,,Total,,,Loans\n" + ROWS.replace("\n", ",1\n"),
    "banks in columns, with row numbers": turned(f"{HEADER.replace('bank', 'Item')}Row,010,020,030,040,050\n{ROWS}"),
    "banks in columns": turned(HEADER + ROWS),
    "banks in columns, with titles and a total": "Return 7\n\n"
    + turned(f"{HEADER.replace('bank', 'Item')}{ROWS}Total,200,0.12,1400,75,52\n").replace("loans", "CREDIT\nloans")
    + "Source: returns\n",
    "banks in columns, with codes and units": turned(
        f"code,1,2,3,4,5\n,Own funds,CAR (%),Gross loans,NPLs,Provisions\n{PERCENT}"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_clean_tables_result(folder, layout):
    Path("banks.csv").write_text(HEADER + ROWS)
    Path("other.csv").write_text(LAYOUTS[layout], "utf-8")
    clean = calculate("XLR_CAR")
    assert (clean["bank"], clean["reported_car"][:3]) == (["NA", "007", "Total Bank", "System"], [0.125, 0.1, 0.2])
    assert calculate("XLR_CAR", banks="other.csv") == clean


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + PERCENT, "cell C2.*for 12.5 percent, enter 0.125"),
        (HEADER.replace("npl", "NPL (%)") + ROWS, "cell E1.*its unit is percent, but an amount is needed"),
        (
            f"{HEADER},USD million,,USD billion,,\n{ROWS}",
            'cell D1.*"USD billion", but that of "capital" is "USD million"',
        ),
        (f"{HEADER},USD m,,EUR m,,\n{ROWS}", 'cell D1.*"EUR m"'),
        (
            turned(HEADER + ROWS.replace(",30,9", ",x,9")),
            'line 5, cell C5, field "npl", for "007": "x" is not a number',
        ),
        (turned(HEADER + ROWS + A), "cell E1.*also in banks.csv, line 1, cell B1"),
        (turned(f"{HEADER}{ROWS}Total,290,,1400,75,52\n"), "cell E2.*read as a total, but it has 290.*add up to 200"),
        (f"{HEADER}{A}{B}Total private banks,150,,1300,70,44\n{C}", "cell B4.*read as a total"),
        (f"{HEADER}{ROWS}Bank without figures\n", "cell B5.*blank"),
        (HEADER + ROWS.replace(",5,", ",-,"), 'cell E4.*"-" is not a number; enter 0 if it is zero'),
        (HEADER + ROWS + A.replace("NA", "NA*"), "cell A5.*also in row 2"),
        (HEADER.replace("car", "CAR (%)") + PERCENT.replace(",10,", ",0.1,"), "cell C3.*write them all alike"),
        (f"{HEADER[:-1]},remark\nA,1,200,0.1,900,40,35,\nB,50,0.1,400,30,9,\n", "line 2.*more fields than the header"),
        (
            "Item,A,B\nLoans,9,4\nNPL,1,1\nProvisions,1,1\n\nItem,B,A\nCapital,1,2\nRWA,5,9\n",
            "cell B6.*in another order",
        ),
        ("bank,item,value\nA,capital,1\nA,rwa,9\nB,capital,1\nB,rwa,9\n", "also in row 2"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(folder, text, message):
    Path("banks.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        calculate("XLR_CAR")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            f"{HEADER[:-1]},Regulatory capital\n" + ROWS.replace("\n", ",77\n"),
            '"Regulatory capital" in .*G1 could be meant',
        ),
        (f"{HEADER}{ROWS}Total foreign,150,0.1,1000,45,43\n", '"Total foreign" is not the sum of its neighbours'),
    ],
)
def test_a_doubtful_choice_is_pointed_out(folder, text, warning):
    Path("banks.csv").write_text(text)
    assert re.search(warning, calculate("XLR_CAR")["warnings"])


@pytest.mark.parametrize(
    ("function", "argument", "text", "message"),
    [
        (
            "XLR_SHOCK_BORROWERS",
            "loans",
            "bank,borrower,exposure (USD m)\nA,X,5\n",
            '"USD m", but in banks.csv.*"USD thousand"',
        ),
        (
            "XLR_SHOCK_BORROWERS",
            "loans",
            "bank,borrower,exposure\nA,X,5\nA,Total SA,3\nA,Total large,8\n",
            "^[^\n]*B4.*a total[^\n]*$",
        ),
        (
            "XLR_SHOCK_BORROWERS",
            "loans",
            "bank,borrower,exposure\nA,X,x\nA,Y,9999\n",
            "C2.*\n.*C3.*above the bank's total",
        ),
        ("XLR_SHOCK_MIGRATION", "matrix", ",pass,loss\npass,x,1\nloss,0,0.6\n", "B2.*\n.*adds up to 60.00%"),
        ("XLR_CREDITRISK", "loans", "no,borrower,exposure,pd\n1,X,5,.1\n2,Y,3,.1\n3,Total book,8,.1\n", "B4.*a total"),
        ("XLR_ZSCORE", "history", "bank,date,roa,capital ($ m),total assets ($ bn)\nA,2020,0,1,9\n", 'E1.*"\\$ bn"'),
        ("XLR_ZSCORE", "history", "bank,date,roa,capital_to_assets\nA,2020.1,0,0.1\n", "may be a quarter or a month"),
    ],
)
def test_other_tables_are_not_misread_either(folder, function, argument, text, message):
    edit("banks", ",capital,", ",capital (USD thousand),")
    Path("other.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        calculate(function, **{argument: "other.csv"})


def test_a_series_of_one_column_with_decimal_commas_and_a_panel_with_a_total(folder):
    Path("one.csv").write_text("ret\n0,0123\n-0,0211\n0,0034\n")
    assert read_series(read_table("one.csv"), Number(), must_be_dated=False)["ret"].tolist() == [
        0.0123,
        -0.0211,
        0.0034,
    ]
    Path("panel.csv").write_text(
        "Panel,June\ndate,bank,Gross loans,NPLs\n2023,A,100,5\n2023,B,50,1\n2023,Total,150,6\n"
    )
    panel = read_panel(read_table("panel.csv")).panel
    assert (list(panel.units), panel.variable("npl_ratio").tolist()) == (["A", "B"], [[0.05], [0.02]])


def test_a_first_assumption_called_unit_is_no_row_of_units():
    grid = Grid([["assumption", "value"], ["unit", "USD thousand"], ["minimum", "9%"]], "Assumptions")
    assert StressTestAssumptions.read(grid).unit == "USD thousand"


def test_small_figures_under_a_percent_header_are_not_guessed(folder):
    edit("history", "roa", "ROA (%)")
    with pytest.raises(InputError, match=r"cell C1.*0.02 may be 0.02% or 2%"):
        calculate("XLR_ZSCORE", history="history.csv")


@pytest.mark.parametrize(
    "text",
    [
        "Sector,C,a ,B,Total\nMining,50,100,0,150\nTrade,0,400,150,550\nTotal,50,500,150,700\n",
        "bank,Mining (USD m),Trade (USD m),Total\nC,50,0,50\nA 1/,100,400,500\nB*,0,150,150\n",
        "bank,Mining,Trade,Total corporate,Homes\nC,50,0,50,1\nA,100,400,500,2\nB,0,150,150,3\n",
        "bank,Mining,Trade,Total loans\nC,50,0,140\nA,100,400,970\nB,0,150,354\n",
    ],
)
def test_sectors_in_rows_and_with_totals(folder, text):
    Path("other.csv").write_text(text)
    result = calculate("XLR_SHOCK_SECTOR", sectors="other.csv", sector="Mining")
    assert result == calculate("XLR_SHOCK_SECTOR", sectors="sectors.csv", sector="Mining")


def test_a_total_column_is_checked(folder):
    Path("interbank.csv").write_text(",C,A,B,Total\nB,130,10,,140\nA,4,,70,47\nC,,0,10,10\nTotal,134,10,80,\n")
    with pytest.raises(InputError, match=r"^[^\n]*cell E3.*has 47 and the other columns add up to 74$"):
        calculate("XLR_CONTAGION", interbank="interbank.csv", failed="C")


def test_a_list_of_loans_is_not_mistaken_for_banks_in_columns(folder):
    Path("loans.csv").write_text("class,bank,borrower,exposure\nperforming,A,X,50\nloss,B,Y,4\ndoubtful,C,Z,10\n")
    assert calculate("XLR_SHOCK_BORROWERS", loans="loans.csv")["capital_loss"][:3] == [48.5, 0, 5]


DAYS = st.dates(date(1970, 1, 1), date(2067, 12, 31))


@given(DAYS, st.sampled_from(["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y"]))
def test_a_day_in_any_unambiguous_spelling(day, form):
    text = day.strftime(form)
    assert day_of(text, next(iter(day_orders([text])), None)) == day
    assert day_of(float((day - date(1899, 12, 30)).days), None) == day


@given(DAYS, st.sampled_from(["Q{q} {y}", "{y}Q{q}", "{y}-q{q}", "{q}Q{s}", "Q{q}'{s}", "{y}{m:02}", "{m}/{y}"]))
def test_a_quarter_stands_for_its_last_day(day, form):
    quarter = (day.month + 2) // 3
    text = form.format(q=quarter, y=day.year, s=f"{day.year % 100:02}", m=3 * quarter)
    last = day_of(text, None)
    assert (last.year, last.month, (last + timedelta(1)).day) == (day.year, 3 * quarter, 1)


@given(DAYS, st.sampled_from(["%d/%m/%Y", "%m/%d/%Y"]))
def test_a_date_with_slashes_is_read_right_or_refused(day, form):
    text = day.strftime(form)
    order = next(iter(day_orders([text])), None)
    if day.day > 12 or day.day == day.month:
        assert day_of(text, order) == day
    else:
        with pytest.raises(ValueError, match="day or the month first"):
            day_of(text, order)


@given(st.text("0123456789.,-/ QT%()eE$"))
def test_no_text_crashes_the_parsers(text):
    assert all(isinstance(value, float) for value in readings(text).values())
    try:
        assert month_of(text, "day first").day == 1
    except ValueError as error:
        assert "is not a date" in str(error)  # noqa: PT017


@given(st.lists(st.from_regex(r"-?[0-9]{1,4}(\.[0-9]{1,4})?(e-?[0-9])?", fullmatch=True), min_size=1, max_size=4))
def test_reading_a_column_at_once_equals_reading_each_cell(texts):
    if (values := plain_numbers(texts, Number())) is not None:
        assert values.tolist() == [readings(text)["."] for text in texts]
        assert any(len(readings(text)) == 1 for text in texts) or "." not in "".join(texts)
