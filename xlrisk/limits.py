"""The most that xlrisk takes on. docs/reference/it.md and docs/reference/input.md state these."""

# A request from a workbook
LARGEST_REQUEST = 200 * 2**20  # bytes
MOST_CELLS = 10_000_000
MOST_PATHS = 100_000_000
MOST_RUNS = 4  # at one time

# A file, and each table in it
LARGEST_FILE = 500 * 2**20
LARGEST_UNPACKED = 2000 * 2**20
MOST_ROWS = 2_000_000
MOST_CELLS_IN_TABLE = 40_000_000
MOST_BANKS = 20_000

# The banks in a network
MOST_BANKS_WITH_TOTALS = 10_000
MOST_BANKS_IN_MATRIX = 5_000  # wherever the claim of each bank on each other one is held
