"""The sizes of the shocks, as the functions take them and as the stress test assumes them."""

from xlrisk.functions.arguments import table_argument
from xlrisk.functions.spec import Argument, Several
from xlrisk.tables.values import SHARE, TEXT, Flag, Number

GROWTH = Number(low=0, fraction=True, plausible=4)
BORROWER_COUNT = Number(0, 1_000_000, whole=True)
FX_MOVE = Number(-1, 10, fraction=True, plausible=4)
RATE_MOVE = Number(-0.99, 0.99, fraction=True, plausible=0.24)

SCENARIOS = table_argument(
    "scenarios", "A row for each shock of each scenario: scenario, shock, size and, for a sector or contagion, target."
)
INCREASE = Argument("increase", "The rise in each adverse loan class, out of performing loans.", GROWTH, 0.4)
SECTOR = Argument("sector", "The sector, as its column is headed.", TEXT, required=True)
SECTOR_SHARE = Argument("share", "The share of a sector's loans that moves from performing to loss.", SHARE, 0.2)
COUNT = Argument("count", "How many of each bank's largest borrowers default.", BORROWER_COUNT, 1)
FX_CHANGE = Argument(
    "change", "The rise in the price of foreign currency; negative for a fall.", FX_MOVE, required=True
)
FX_NPL_SHARE = Argument(
    "npl_share", "The share of foreign-currency loans (column fx_loans) that turns non-performing.", SHARE, 0.0
)
RATE_CHANGE = Argument(
    "change", "The rise in interest rates (0.025 is 250 basis points); negative for a fall.", RATE_MOVE, required=True
)
FAILED = Argument(
    "failed",
    'The banks that fail first: names, separated by semicolons, or "weakest 5" for the five lowest CARs.',
    Several(TEXT),
    required=True,
)
LGD = Argument("lgd", "The share of a net claim on a failed bank that is lost.", SHARE, 0.5)
THRESHOLD = Argument("threshold", "A bank fails by contagion when its CAR is below this.", SHARE, 0.0)
OUTFLOW = Argument("outflow", "The share of deposits withdrawn over the whole run.", SHARE, 0.2)
DAYS = Argument("days", "The length of the deposit run in days.", Number(1, 366, whole=True), 5)
AVAILABLE = Argument("available", "The share of liquid assets that can be used to pay depositors.", SHARE, 0.7)
WINDOW = Argument("window", "The years of history behind each Z-score.", Number(0.25, 100), 3.0)
AVERAGE = Argument("average", "Whether a Z-score uses the window's mean ROA; otherwise the latest ROA.", Flag(), True)
