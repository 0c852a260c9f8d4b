"""The simulated cascades' rows of the Stress Testing Matrix."""

from xlrisk.exercises.wording import percent
from xlrisk.report.matrix import Matrix
from xlrisk.report.public import Own, PublicText
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions


def matrix(given: CascadeAssumptions, event: str) -> Matrix:
    default = (
        "A bank defaults when its assets are below its default point."
        if given.trigger == "hard"
        else "A bank's probability of default rises as its distance to default shrinks."
    )
    return Matrix(
        scenarios=[PublicText(f"{event}: simulated paths of the banks' assets, and the defaults on them.")],
        methods=[
            PublicText(Own("{} paths; {} of mutual claims is set off.", f"{given.paths:,}", percent(given.netting)))
        ],
        hurdles=[PublicText(default)],
    )
