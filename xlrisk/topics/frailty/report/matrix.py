"""The frailty simulation's rows of the Stress Testing Matrix."""

from collections.abc import Sequence

from xlrisk.exercises.wording import percent
from xlrisk.report.matrix import Matrix
from xlrisk.report.public import Own, PublicText
from xlrisk.topics.frailty.inputs.assumptions import FrailtyAssumptions
from xlrisk.topics.frailty.report.sheets import span


def matrix(given: FrailtyAssumptions, periods: Sequence[object]) -> Matrix:
    return Matrix(
        data=[PublicText(f"Each bank's loss rates, fitted from {periods[0]} to {periods[-1]}.")],
        scenarios=[PublicText(f"Simulated loan losses in one year, and persisting for {span(given.years)}.")],
        hurdles=[
            PublicText(Own("A bank fails when its losses beyond the expected ones exceed its capital.")),
            PublicText(f"The fund is to cover what is left with a confidence of {percent(given.level)}."),
        ],
    )
