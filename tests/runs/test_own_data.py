"""Real banks pasted over the template's example, or into its blank form. No figure of the example may reach them."""

from copy import deepcopy

import pytest

from tests.support import exactly
from xlrisk.catalogue import ASSESSMENT, CATALOGUE, EXERCISES
from xlrisk.errors import MissingDataError
from xlrisk.excel.plan import plan_of
from xlrisk.functions.evaluation import evaluate
from xlrisk.runs.audit import audited
from xlrisk.runs.data_check import check
from xlrisk.runs.own_data import without_example
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import as_sheets

PLAN = plan_of("stress-test")
HEADER = ["bank", "total_assets", "capital", "car", "loans", "npl", "provisions", "deposits", "liquid_assets"]


def banks(count):
    return [HEADER] + [
        [f"Banco {at}", 1000.0 + at, 70.0 + at, 0.09, 600.0, 50.0 + at, 45.0, 700.0, 90.0] for at in range(count)
    ]


def pasted(tables, sheet, rows):
    """At the header's first cell, over what is there."""
    old = deepcopy(tables[sheet]) + [[]] * (len(rows) - len(tables[sheet]))
    return tables | {sheet: [[*new, *was[len(new) :]] for new, was in zip(rows + [[]] * len(old), old, strict=False)]}


def report(tables):
    return audited(ASSESSMENT.name, as_sheets(tables)).report


@pytest.mark.parametrize("count", [3, 14, 23])
def test_banks_pasted_over_the_example_give_what_they_give_in_the_blank_template(count):
    over, clean = (report(pasted(tables, "Banks", banks(count))) for tables in (PLAN.example, PLAN.blank))
    assert over.headline == clean.headline
    assert over.title == clean.title == "Bank stress test"
    assert [sheet.name for sheet in over.sheets] == [sheet.name for sheet in clean.sheets]
    assert not {"GDP", "LCU"} & {word.strip(").,") for line in over.headline for word in line.split()}
    warning = " ".join(line for line in over.warnings if line not in clean.warnings)
    assert all(part in warning for part in ("fx_position", '"GDP"', '"Date of the data"', "Migration"))
    assert ("Nutmeg" in warning or "Dogwood" in warning) == (count == 3)
    assert "fictional" not in " ".join(clean.warnings + clean.not_run)


def test_the_blank_template_adds_nothing_to_a_table_of_banks_but_its_soundness_indicators():
    alone, within = report({"Banks": banks(5)}), report(pasted(PLAN.blank, "Banks", banks(5)))
    assert set(alone.headline[:3]) <= set(within.headline)
    assert [chapter.title for chapter in within.chapters][:2] == ["Bank stress test", "Soundness indicators"]
    found = check(as_sheets(pasted(PLAN.blank, "Banks", banks(5))))
    assert (found.problems, found.warnings) == ([], check(as_sheets({"Banks": banks(5)})).warnings)


def test_a_mapping_in_the_blank_template_keeps_its_sources_and_its_warnings():
    mapping = [["field", "sheet", "label"], *([field, "Return", f"{field} x"] for field in HEADER[:4])]
    returned = [[f"{field} x" for field in HEADER[:4]], *(row[:4] for row in banks(4)[1:])]
    tables = PLAN.blank | {"Mapping": mapping, "Return": returned}
    found = check(as_sheets(tables))
    assert 'capital x" in column C' in " ".join(line.source for line in found.read[0].used)
    unread = "The sheet Banks is not read, because the mapping makes that table."
    assert unread not in found.warnings
    assert unread in report(tables | {"Banks": banks(2)}).warnings


def test_the_indicators_say_that_they_rest_on_stand_ins():
    found = report(PLAN.blank | {"Banks": banks(4), "Assumptions": [["assumption", "value"], ["stand_ins", "car"]]})
    assert "These indicators are not the regulatory ones: stand-ins are used for car." in found.headline
    assert all("stand-ins" in sheet.subtitle for sheet in found.sheets if sheet.name.startswith("Indicators"))


def test_an_empty_template_asks_for_banks():
    with pytest.raises(MissingDataError, match=r"^Bank stress test: Banks has no rows under its header"):
        report(PLAN.blank)
    assert check(as_sheets(PLAN.blank)).problems == ["Banks has no rows under its header"]


def cleaned(tables):
    """The sheets that lose anything, each with what is said of it."""
    sheets = without_example(as_sheets(tables), list(EXERCISES.values()))
    return {name: grid.remark for name, read in sheets.items() if hasattr(grid := read(), "remark")}


def test_the_example_is_left_whole_while_its_banks_are_the_only_ones():
    tables = deepcopy(PLAN.example)
    tables["Banks"][1][3] = 3333.3
    tables["Banks"].append(["Total", None, 99_500.0])
    assert cleaned(tables) == {}


def test_one_real_bank_under_the_examples_is_not_taken_for_their_total():
    header, *rows = PLAN.example["Banks"]
    added = ["Banco", "Small", *(1.1 * cell for cell in rows[0][2:])]
    assert "rows for Alder Bank" in cleaned(PLAN.example | {"Banks": [header, *rows, added]})["Banks"]


def test_the_examples_peer_groups_do_not_pass_to_banks_typed_beside_them():
    header, *rows = PLAN.example["Banks"]
    typed = [[f"Banco {at}", row[1], 1000.0 + at, 70.0 + at, *row[4:]] for at, row in enumerate(rows)]

    def groups():
        grid = without_example(as_sheets({"Banks": [header, *typed]}), [EXERCISES["stress-test"]])["Banks"]()
        return {row[1] for row in grid.rows[1:]}

    assert groups() == {None}
    typed[0][1] = "Small"
    assert groups() == {"Large", "Medium", "Small"}


def test_what_is_used_of_the_example_is_named():
    scenarios = [*PLAN.example["Scenarios"], ["Mine", "npl", 1.0, None]]
    said = cleaned(pasted(PLAN.example, "Banks", banks(3)) | {"Scenarios": scenarios})["Scenarios"]
    assert ("rows 2, 3, 4" in said, said.endswith("which were used")) == (True, True)
    retitled = [row for row in PLAN.example["Assumptions"] if row[0] not in ("title", "gdp")]
    assert (
        '"Date of the data", "Unit of amounts"' in cleaned({"Banks": banks(3), "Assumptions": retitled})["Assumptions"]
    )


@pytest.mark.parametrize("name", ["stress-test", "systemic-risk", "frailty", "cascades"])
def test_every_table_of_every_example_goes_beside_real_banks(name):
    plan = plan_of(name)
    left = {sheet.name for sheet in plan.fictional} - {"Banks", "Satellites", "Snapshot", "Correlation"}
    assert left <= cleaned(plan.example | {"Banks": banks(3)}).keys()


@pytest.mark.parametrize("count", [14, 28])
def test_the_examples_banks_under_other_names_are_used_and_the_front_page_says_so(count):
    header, *rows = PLAN.example["Banks"]
    found = report({"Banks": [header, *([f"Banco {at}", *rows[at % 14][1:]] for at in range(count))]})
    assert "(CAR) is 14.9% as reported" in " ".join(found.headline)
    assert any("figures under other names" in getattr(block, "text", "") for block in found.sheets[0].blocks)


@pytest.mark.parametrize(
    "rows",
    [
        [["date", "gdp_growth"], *([f"{1990 + at}Q1", 0.01 * at] for at in range(64))],
        [["date", "growth", "cpi", "oil"], *([f"{1990 + at}Q1", 0.01 * at, 0.03, 60.0] for at in range(30))],
    ],
    ids=["narrower", "shorter"],
)
def test_a_table_that_is_partly_pasted_over_is_left_out(rows):
    tables = pasted({"Banks": banks(3), "Macro": PLAN.example["Macro"]}, "Macro", rows)
    assert "still holds the fictional example's figures" in cleaned(tables)["Macro"]
    assert cleaned(tables | {"Macro": rows}) == {}


def test_what_a_user_may_well_share_with_the_example_stays():
    matrix = deepcopy(PLAN.example["Migration"])
    matrix[1][1:3] = 0.9, 0.04
    own = [[*row, "duration" if row is HEADER else days] for row, days in zip(banks(3), (0, 2.5, 3, 2), strict=True)]
    own[1][-1] = PLAN.example["Banks"][1][PLAN.example["Banks"][0].index("duration")]
    dated = [["assumption", "value"], ["as_of", "December 2025"], ["unit", "LCU million"]]
    assert cleaned({"Banks": own, "Migration": matrix, "Assumptions": dated}) == {}


def test_formulas_keep_the_example_from_real_banks_too():
    tables = pasted(PLAN.example, "Banks", banks(14))
    given = {"banks": Grid(tables["Banks"], "Banks"), "show": Grid.typed("show", "status")}
    fx = evaluate(CATALOGUE["XLR_SHOCK_FX"], given | {"change": Grid.typed("change", 0.25)})
    assert fx == [['Not run: Banks has no column "fx_position"']]
    [[moved]] = evaluate(CATALOGUE["XLR_SHOCK_MIGRATION"], given | {"matrix": Grid(tables["Migration"], "Migration")})
    assert moved == "Not run: Migration still holds the fictional example's figures"


def test_cascades_read_the_one_table_of_banks_as_they_read_their_own():
    header, *rows = PLAN.example["Banks"]
    own = [["bank", "assets", "liabilities", *header[-3:]], *([r[0], r[2], r[2] - r[3], *r[-3:]] for r in rows)]
    common = {name: PLAN.example[name] for name in ("Factors", "Factor correlation")}
    common["Cascade assumptions"] = [["assumption", "value"], ["paths", 1000], ["trigger", "hard"]]
    one = common | {name: PLAN.example[name] for name in ("Banks", "Interbank")}
    two = common | {"Network banks": own, "Network claims": PLAN.example["Interbank"]}
    first, second = (EXERCISES["cascades"].run(as_sheets(tables)).figures.measures for tables in (one, two))
    assert [dict(each.values) for each in first] == exactly([dict(each.values) for each in second])
    assert len(first) == 3
