"""Waterfalls, networks and crises, worked by hand."""

from datetime import date

import numpy as np
import pytest

from xlrisk.report import crises
from xlrisk.report.content import Chart, Column, Row, Table
from xlrisk.report.formats import Format
from xlrisk.report.outline import Episode
from xlrisk.report.plots import plot_of


def test_a_waterfalls_steps_float_from_the_level_before_them_and_may_cross_zero():
    steps = [Row(["Start", 0.10], "total"), Row(["Income", 0.02]), Row(["Tax", 0.0]), Row(["Losses", -0.15])]
    rows = [*steps, Row(["Fees", -0.01]), Row(["Gift", 0.05]), Row(["End", 0.01], "total")]
    table = Table([Column("Cause"), Column("Bust", Format.PERCENT)], rows)
    drawn = {}
    for row in plot_of(Chart("", "", "waterfall", table, [1])).table.rows:
        base, *pieces = (value or 0 for value in row.values[1:])
        # A spreadsheet stacks positive and negative values apart, each from zero. The base is not seen.
        low, high = base + sum(min(each, 0) for each in pieces), base + sum(max(each, 0) for each in pieces)
        assert all(base * each >= 0 for each in pieces)
        drawn[row.values[0]] = pytest.approx((low, high))
    assert drawn == {
        "Start: 10.0%": (0, 0.10),
        "Income: +2.0": (0.10, 0.12),
        "Losses: −15.0": (-0.03, 0.12),
        "Fees: −1.0": (-0.04, -0.03),
        "Gift: +5.0": (-0.04, 0.01),
        "End: 1.0%": (0, 0.01),
    }


@pytest.mark.parametrize("count", range(2, 21))
def test_a_network_gives_each_bank_its_own_place_and_each_claim_a_line(count):
    claims = [Row([f"B{at}", f"B{at + 1}", 1.0 + at], marked=[0] * (at == 0)) for at in range(count - 1)]
    plot = plot_of(Chart("", "", "network", Table([Column(name) for name in "ABC"], claims), [2]))
    rows = [row.values for row in plot.table.rows]
    dots = {rows[each.rows[0]][0]: each for each in plot.strokes if each.label}
    places = {name: tuple(rows[dot.rows[0]][1:]) for name, dot in dots.items()}
    assert len(set(places.values())) == count
    assert [np.hypot(*place) for place in places.values()] == pytest.approx([1] * count, abs=0.001)
    lines = {
        (tuple(rows[at][1:]), tuple(rows[at + 1][1:])) for it in plot.strokes if not it.label for at in it.rows[::3]
    }
    assert lines == {(places[row.values[0]], places[row.values[1]]) for row in claims}
    assert [name for name, dot in dots.items() if dot.color == dots["B0"].color] == ["B0"]


def shading(labels, episodes=(), may_name=True, kind=Format.TEXT):
    table = Table([Column("When", kind), Column("PD")], [Row([label, 1.0]) for label in labels])
    found = crises.marked(Chart("", "", "line", table, [1]), episodes, may_name).shading
    return found and ([labels[at] for at in sorted(found.rows)], found.caption)


def test_crises_are_the_inputs_episodes_or_else_the_worldwide_ones():
    assert shading(["2006", "2007", "2009", "2010", "2020"])[0] == ["2007", "2009", "2020"]
    assert shading(["2019Q4", "2020Q1", "2020Q3"]) == (["2020Q1"], "Shaded: the onset of COVID-19")
    own, days = [Episode("Fall of Alpha", date(2024, 1, 1), date(2024, 1, 31))], [45291.0, 45292.0, 45322.0, 45323.0]
    assert shading(days, own, kind=Format.DATE) == ([45292.0, 45322.0], "Shaded: Fall of Alpha")
    assert "Alpha" not in shading(days, own, False, Format.DATE)[1]


@pytest.mark.parametrize("labels", [["Day 0", "Day 1"], ["2008", "Later"], ["2008", "2009"], ["2012", "2013"]])
def test_nothing_is_shaded_without_dates_both_in_and_out_of_a_crisis(labels):
    assert shading(labels) is None
