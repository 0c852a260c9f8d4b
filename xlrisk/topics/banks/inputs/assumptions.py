"""What every test on the register of banks assumes."""

from dataclasses import dataclass
from typing import Any

from xlrisk.exercises.assumptions import REPORT, TITLE, UNIT, Assumptions, Group, Titled, assume, assume_as
from xlrisk.functions.spec import Argument
from xlrisk.tables.cells import Cell
from xlrisk.tables.dates import from_serial
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.values import SHARE, TEXT, Flag, Number
from xlrisk.topics.banks.inputs import arguments as arg

STAND_INS_LABEL = REPORT("Columns that hold estimates")
STAND_INS = Argument(
    "stand_ins", 'The columns of Banks that hold estimates, such as "rwa and npl". Every sheet then says so.', TEXT
)
LEAVE_OUT_LABEL = REPORT("Leave out banks with bad rows")
LEAVE_OUT = Argument(
    "leave_out_bad_banks",
    "Whether to go on without a few banks whose rows are bad. The report names them.",
    Flag(),
    False,
)


@dataclass(frozen=True)
class _DateOrText:
    """An open workbook sends a date as its serial number."""

    def parse(self, cell: Cell, mark: MarkFinder) -> str:
        return TEXT.parse((from_serial(cell) or cell) if isinstance(cell, float) else cell, mark)

    def __str__(self) -> str:
        return "a date or text"


@dataclass(frozen=True)
class _Gdp(Number):
    def parse(self, cell: Cell, mark: MarkFinder) -> float:
        if not (value := super().parse(cell, mark)):
            raise ValueError("GDP must be above zero, or left blank")
        return value


_CAPITAL = Group("Capital and its hurdles")
_PEERS = Group("Peer groups")


class Screenable(Titled):
    """What the assumptions start with, in another exercise that can use Banks."""

    leave_out_bad_banks: bool = assume_as(LEAVE_OUT_LABEL, LEAVE_OUT, "leave_out_bad_banks")


class BankAssumptions(Assumptions):
    title: str | None = assume_as(REPORT("Title"), TITLE)
    as_of: str | None = assume(REPORT("Date of the data"), "The date of the data.", _DateOrText())
    unit: str | None = assume_as(REPORT("Unit of amounts"), UNIT)
    gdp: float | None = assume(REPORT("GDP"), "Annual GDP, in the unit of the amounts.", _Gdp(low=0, amount=True))
    minimum: float = assume_as(_CAPITAL("Minimum CAR"), arg.MINIMUM)
    minimum_tier1: float | None = assume_as(_CAPITAL("Minimum Tier 1 ratio"), arg.MINIMUM_TIER1)
    minimum_cet1: float | None = assume_as(_CAPITAL("Minimum CET1 ratio"), arg.MINIMUM_CET1)
    minimum_leverage: float | None = assume_as(_CAPITAL("Minimum leverage ratio"), arg.MINIMUM_LEVERAGE)
    buffer: float | None = assume_as(_CAPITAL("Capital buffer"), arg.BUFFER)
    lower_band: float = assume(
        _CAPITAL.expert("CAR that divides the lower bands"),
        "The CAR that divides the two bands under the minimum.",
        SHARE,
        arg.LOWER_BAND,
    )
    rwa_effect: float = assume_as(_CAPITAL.expert("Share of losses that leaves RWA"), arg.RWA_EFFECT)
    use_surplus: bool = assume_as(_CAPITAL.expert("Surplus provisions absorb losses"), arg.USE_SURPLUS)
    collateral_haircut: float = assume_as(_CAPITAL.expert("Haircut on collateral"), arg.COLLATERAL_HAIRCUT)

    @property
    def rules(self) -> dict[str, Any]:
        """Those that a `System` takes, by name."""
        return {each.name: getattr(self, each.name) for each in (*arg.RULES[1:], *arg.LATER_RULES)}


class PeerGroupAssumptions(BankAssumptions):
    large_share: float = assume(
        _PEERS.expert("Share of assets of a large bank"),
        "Without a column group: a bank is large from this share of the system's assets.",
        SHARE,
        0.1,
    )
    small_share: float = assume(
        _PEERS.expert("Share of assets of a small bank"),
        "Without a column group: a bank is small under this share of the system's assets.",
        SHARE,
        0.02,
    )
