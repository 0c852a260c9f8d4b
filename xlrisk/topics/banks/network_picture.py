"""The picture of who has lent to whom, with the table of the claims that it draws."""

from collections.abc import Sequence

import numpy as np

from xlrisk.exercises.wording import counted
from xlrisk.models.arrays import Flags
from xlrisk.models.interbank import Links
from xlrisk.report.content import Block, Chart, Column, Paragraph, Row, Table
from xlrisk.report.formats import Format
from xlrisk.topics.banks.inputs.interbank import ESTIMATED

MOST_BANKS, MOST_CLAIMS = 20, 40  # that stay legible
TITLE = "The interbank network"


def picture(names: Sequence[str], links: Links, is_estimated: bool, is_red: Flags, red: str) -> list[Block]:
    """Of the banks that lend and borrow most: each one's largest claim or debt, then the largest of the others.

    `red` says what the banks in red are. Without any claim there is no picture.
    """
    chosen = np.argsort(-(links.lent + links.owed), kind="stable")[:MOST_BANKS]
    claims = links.between(chosen, chosen)
    ranked = [
        divmod(int(at), len(chosen)) for at in np.argsort(-claims, axis=None, kind="stable") if claims.flat[at] > 0
    ]
    if not ranked:
        return []
    each_largest = [pair for bank in range(len(chosen)) for pair in [each for each in ranked if bank in each][:1]]
    drawn = sorted(list(dict.fromkeys([*each_largest, *ranked]))[:MOST_CLAIMS], key=ranked.index)
    rows = [
        Row(
            [*(names[chosen[at]] for at in pair), claims[pair]],
            marked={to for to in (0, 1) if is_red[chosen[pair[to]]]},
        )
        for pair in drawn
    ]
    share, banks = sum(claims[pair] for pair in drawn) / links.owed.sum(), len({at for pair in drawn for at in pair})
    scope = (
        f"The picture has {counted(len(drawn), 'claim')} among {banks:,} of the {len(names):,} banks. They make up "
        f"{share:.1%} of all interbank lending."
    )
    legend = f" Red: {red}." * any(row.marked for row in rows)
    columns = [Column("Lender"), Column("Borrower"), Column("Claim", Format.AMOUNT)]
    table = Table(columns, rows, "The claims in the picture", [legend.strip()] * bool(legend))
    key = "A larger dot lends and borrows more. A blue line is a large claim." + legend
    return [
        *[Paragraph(ESTIMATED, "alert")] * is_estimated,
        Chart(TITLE, key, "network", table, [2]),
        Paragraph(scope, "note"),
        table,
    ]
