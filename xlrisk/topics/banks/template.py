"""The input sheets of the banks' tables."""

from xlrisk.exercises.template import InputSheet
from xlrisk.tables import mapping
from xlrisk.tables.values import AMOUNT, SHARE, SIGNED_AMOUNT, TEXT, Choice, Number

_KINDS = {
    **dict.fromkeys(("group", "borrower", "date", "class"), TEXT),
    **dict.fromkeys(("capital", "tier1", "fx_position"), SIGNED_AMOUNT),
    **dict.fromkeys(("net_interest_income", "other_income", "credit_losses"), SIGNED_AMOUNT),
    "lending_rate": SHARE,
    "scale": Number(),
    "roa": Number(-1, 1, fraction=True),
}

BANKS_SHEET = InputSheet(
    "Banks",
    "Balance sheets",
    "A row for each bank. Fill in the columns that you have, or paste a table with its own header at A4.",
    "loans and npl can replace the five classes, and car can replace rwa. fx_position is net long.",
    AMOUNT,
    _KINDS | {"group": None, "idiosyncratic_vol": SHARE, "beta_shares": Number(), "beta_fx": Number()},
    origin="banks",
)
SECTORS_SHEET = InputSheet(
    "Sectors",
    "Loans by sector",
    "A row for each bank and a column for each sector, in amounts.",
    "Enter 0 where a bank has no such loans.",
    AMOUNT,
    _KINDS,
    open_ended=True,
    header=("bank", "Sector 1", "Sector 2"),
)
LOANS_SHEET = InputSheet(
    "Loans",
    "Large loans",
    "A row for each loan. A borrower's loans are added up.",
    "A blank class means performing.",
    AMOUNT,
    _KINDS,
)
MIGRATION_SHEET = InputSheet(
    "Migration",
    "Loan-class transition matrix",
    "The share of the row's class that moves to the column's.",
    "Each row adds up to 100%.",
    SHARE,
    _KINDS,
)
GAPS_SHEET = InputSheet(
    "Gaps",
    "Repricing gaps",
    "Assets less liabilities that reprice in each bucket, not cumulative.",
    "Name your own buckets, such as 0-1m or 31-90d. Those within a year count.",
    SIGNED_AMOUNT,
    _KINDS,
    open_ended=True,
)
INTERBANK_SHEET = InputSheet(
    "Interbank",
    "Interbank loans",
    "The row lends to the column. Banks are matched by name, in any order.",
    "Enter 0 where there is no loan. With totals only, give bank, interbank_assets and interbank_liabilities.",
    AMOUNT,
    _KINDS,
    open_ended=True,
    header=("lender \\ borrower", "Bank 1", "Bank 2"),
)
HISTORY_SHEET = InputSheet(
    "Bank history",
    "History for Z-scores",
    "A row for each bank and month, quarter or year.",
    "roa is the annualised return on assets.",
    AMOUNT,
    _KINDS,
)
RATES_SHEET = InputSheet(
    "Rates",
    "Provisioning rates",
    "The provision on each loan class. List your own, best first, and give each a column on Banks.",
    "The column npl says which classes grow when NPLs rise. The row npl is for loans not divided into classes.",
    SHARE,
    {**_KINDS, "npl": Choice("", ("yes", "no"))},
    origin="standard",
)
MAPPING_SHEET = InputSheet(
    "Mapping",
    "Mapping (optional)",
    "Lets Run read a return that you paste on a sheet of its own, in place of Banks. The live sheets ignore it.",
    "A row for each field, with its label in the return. The row for the field bank has the header of the names.",
    TEXT,
    _KINDS,
    header=(*mapping.COLUMNS, "note"),
)
