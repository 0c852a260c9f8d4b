"""The sheets of the template for soundness indicators."""

from xlrisk.exercises.template import HEIGHT, Call, InputSheet, LiveTable, SettingsSheet, Template, data_name
from xlrisk.tables.values import SIGNED_AMOUNT, TEXT, Number
from xlrisk.topics.soundness import example
from xlrisk.topics.soundness.functions import XLR_EARLY_WARNING
from xlrisk.topics.soundness.inputs import SoundnessAssumptions
from xlrisk.topics.soundness.inputs.thresholds import THRESHOLD, WEIGHT

_STEPS = (
    (
        "Paste in your banks",
        "Soundness data holds 14 fictional banks. Clear it and paste yours as values, for one date or many, with the "
        "fields that you have. The report says which indicators they give, and what each of the others lacks.",
    ),
    (
        "Set the thresholds",
        "Warning thresholds holds an example, and no standard. Choose your own indicators, weights and thresholds. The "
        "orange tab follows every change. For the credit gap, fill in Credit to GDP.",
    ),
    (
        "Press Run",
        "Run, here or on the ribbon's xlrisk tab, adds the result sheets, starting with Soundness summary. Running "
        "again replaces those sheets and changes no other.",
    ),
)
_TABLES = {"banks": data_name("Soundness data"), "thresholds": data_name("Warning thresholds"), "rows": str(HEIGHT)}

TEMPLATE = Template(
    "xlrisk soundness",
    "The IMF's financial soundness indicators, an early-warning rating, and the credit-to-GDP gap.",
    _STEPS,
    (
        InputSheet(
            "Soundness data",
            "Banks' accounts",
            "Only bank is needed. Costs are positive. If income is not for twelve months, add a column months.",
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
        SettingsSheet("Soundness assumptions", SoundnessAssumptions, "title and unit may be blank."),
        LiveTable(
            "Live rating",
            "Early-warning rating",
            "1 is the best. Bold on red: indicators that are past every threshold.",
            "Rating",
            "worst_grades",
        ),
    ),
    example.tables,
    {"Rating": Call(XLR_EARLY_WARNING, _TABLES, 4)},
    formats={"rating": "0.00", "worst_grades": "0", "weight_rated": "0%"},
)
