"""One declaration gives the typed value, the input sheet and the report's row."""

import pytest

from xlrisk.errors import InputError
from xlrisk.exercises.assumptions import Group, Titled, assume
from xlrisk.tables.cells import Grid
from xlrisk.tables.values import SHARE, Flag, Number

OWN = Group("Mine")


class Settings(Titled):
    share: float = assume(OWN("Share lost"), "A share.", SHARE, 0.1)
    days: int | None = assume(OWN("Days"), "Days.", Number(whole=True))
    netted: bool = assume(OWN.expert("Netting"), "Netted.", Flag(), True)


def test_the_sheet_that_it_writes_is_the_one_that_it_reads():
    rows = Settings.sheet_rows(days=3.0, netted=False)
    assert [row[:2] for row in rows[1:]] == [
        ["title", None],
        ["unit", None],
        ["share", 0.1],
        ["days", 3],
        ["netted", "no"],
    ]
    given = Settings.read(Grid([row for row in rows if row[0] != "share"], "Mine"))
    assert (given.share, given.days, given.netted, type(given.days)) == (0.1, 3, False, int)
    assert (given.place("days"), given.place("share")) == ("Mine!B4", "")
    assert [row.values[:3] for row in given.report_rows()[1:3]] == [["share", 0.1, "default"], ["days", 3, "input"]]


def test_a_label_or_the_short_name_beside_it_serves_and_a_heading_is_passed_over():
    header, heading = ["assumption", "value", "short name"], ["Mine", None, None]
    given = Settings.read(Grid([header, heading, ["Share lost", 0.3, None], ["Días", 4.0, "days"]], "Mine"))
    assert (given.share, given.days) == (0.3, 4)
    with pytest.raises(InputError, match=r"Mine!A3.*not an assumption"):
        Settings.read(Grid([header, heading, ["Share gone", 0.3, None]], "Mine"))


def test_a_blank_is_not_the_default():
    with pytest.raises(InputError, match=r"Mine!B2.*the cell is blank"):
        Settings.read(Grid([["assumption", "value"], ["share", None]], "Mine"))


def test_a_name_that_is_not_declared_is_a_fault():
    for slip in (lambda: Settings.sheet_rows(shares=1), lambda: Settings.among({"shares": 1})):
        with pytest.raises(TypeError, match="shares"):
            slip()


@pytest.mark.parametrize(("annotation", "default"), [(int, 0.1), (float, None), (str | None, None)])
def test_an_annotation_must_fit_its_kind(annotation, default):
    with pytest.raises(TypeError, match="its annotation does not allow"):

        class Wrong(Titled):
            share: annotation = assume(OWN("Share"), "A share.", SHARE, default)
