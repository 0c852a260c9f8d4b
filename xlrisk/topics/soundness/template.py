"""The sheets for soundness indicators."""

from xlrisk.exercises.template import InputSheet, Method, Part, SettingsSheet
from xlrisk.tables.values import SIGNED_AMOUNT, TEXT, Number
from xlrisk.topics.soundness.inputs import SoundnessAssumptions
from xlrisk.topics.soundness.inputs.thresholds import THRESHOLD, WEIGHT

_SHEETS = (
    InputSheet(
        "Soundness data",
        "Banks' accounts over time (optional)",
        "Without these, the indicators come from Banks. Costs are positive. If income is not for a year, add months.",
        "You can add cet1, equity, average_assets, hqla, net_outflows, available_funding, required_funding, and "
        "a sector_ column for each sector.",
        SIGNED_AMOUNT,
        {"date": TEXT, "group": TEXT},
        open_ended=True,
    ),
    InputSheet(
        "Warning thresholds",
        "Thresholds and weights of the rating",
        "Thresholds run from the mildest to the worst. Each one that a bank passes adds 1 to its grade.",
        "The weights need not add up to 100. The result sheet Indicator definitions has the indicators' names.",
        THRESHOLD,
        {"weight": WEIGHT},
        open_ended=True,
    ),
    InputSheet(
        "Credit to GDP",
        "Credit over annual GDP",
        "A row for each quarter, from as early as you have.",
        "The buffer guide starts after ten years.",
        Number(low=0, fraction=True),
    ),
    SettingsSheet(
        "Soundness assumptions",
        SoundnessAssumptions,
        "The title may be blank. The unit is on Assumptions.",
        is_named=False,
    ),
)
PARTS = (
    Part(
        "Soundness",
        _SHEETS,
        (
            Method("Soundness indicators", ("Banks or Soundness data",)),
            Method("Early-warning rating", ("Banks or Soundness data", "Warning thresholds")),
            Method("Credit gap", ("Credit to GDP",)),
        ),
    ),
)
