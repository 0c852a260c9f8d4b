"""CreditRisk+, against Credit Suisse's spreadsheet, R's packages, closed forms and enumeration."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from tests.support import measures_of, reference, table_of, write
from xlrisk.errors import InputError, collect_warnings
from xlrisk.models.creditrisk import Portfolio, loss_distribution
from xlrisk.tables.cells import Grid
from xlrisk.tables.table import Table
from xlrisk.tables.values import Number

NAME = "XLR_CREDITRISK"
ADDING_UP = ["std_dev", "es", "expected_loss", "var", "economic_capital"]


def distribution(portfolio, *settings):
    with collect_warnings():
        return loss_distribution(portfolio, *settings)


@pytest.mark.parametrize("name", ["csfb_1A", "csfb_2", "csfb_3"])
def test_credit_suisses_spreadsheet(shared, name):
    folder, cases = reference(shared, "creditriskplus")
    expected, tolerance = cases[name]["expected"], cases[name]["abs_tol"]
    given = {"loans": folder / cases[name]["data"], "convention": "csfb"}
    for level, loss in expected["percentiles"].items():
        assert measures_of(NAME, **given, level=f"{level}%")["var"] == pytest.approx(loss, abs=tolerance["percentile"])
    summary = measures_of(NAME, **given)
    assert (round(summary["expected_loss"]), summary["unit"]) == (expected["mean"], cases[name]["loss_unit"])
    if name == "csfb_1A":
        assert (round(summary["var"]), round(summary["std_dev"])) == (55_311_503, expected["sd"])
    parts = list(table_of(NAME, **given, show="contributions")["var"])
    assert parts == pytest.approx(expected["risk_contributions"], abs=tolerance["contribution"], rel=0)
    chances = pd.read_csv(folder / expected["pmf_file"]).probability
    found = table_of(NAME, **given, show="distribution").probability[: len(chances)]
    assert list(found) == pytest.approx(list(chances), abs=tolerance["pmf"], rel=0)


def test_rs_actuar(shared):
    folder, cases = reference(shared, "creditriskplus")
    expected = cases["actuar_1A"]["expected"]
    found = table_of(NAME, loans=folder / "csfb_1A.csv", convention="csfb", show="distribution")
    assert list(found.probability[:50]) == pytest.approx(expected["pmf_first_50"], rel=1e-7, abs=1e-15)
    for level, var, beyond in zip(
        expected["alpha"], expected["var"], expected["mean_loss_strictly_above_var"], strict=True
    ):
        assert found.loss[found.cumulative >= level].iloc[0] == var
        tail = found[found.loss > var]
        assert np.average(tail.loss, weights=tail.probability) == pytest.approx(beyond, rel=1e-7)


@pytest.mark.parametrize("name", ["gcpm_25", "crp_2000"])
def test_rs_gcpm_and_crp(shared, folder, name):
    source, cases = reference(shared, "creditriskplus")
    case, expected = cases[name], cases[name]["expected"]
    write(
        "variances.csv",
        "sector,variance\n" + "".join(f"{k},{v}\n" for k, v in reversed(case["sector_variance"].items())),
    )
    given = {"loans": source / case["data"], "variances": "variances.csv", "unit": case["loss_unit"]}
    parts = pd.read_csv(source / expected["contributions_file"])
    for level, var, es in zip(expected["alpha"], expected["var"], expected["es"], strict=True):
        found = measures_of(NAME, **given, level=level)
        assert found["var"] == var
        figures = [found["expected_loss"], found["std_dev"], found["es"], found["economic_capital"]]
        assert figures == pytest.approx([expected["mean"], expected["sd"], es, var - expected["mean"]], rel=1e-7)
        if level > 0.95:
            shares = table_of(NAME, **given, level=level, show="contributions")
            assert shares[["std_dev", "es"]].to_numpy() == pytest.approx(
                parts[["sd", f"es_{level}"]].to_numpy(), rel=1e-7
            )
    chances = pd.read_csv(source / expected["pmf_file"]).probability
    found = table_of(NAME, **given, show="distribution").probability[: len(chances)]
    assert list(found) == pytest.approx(list(chances), abs=1e-12, rel=0)


@pytest.mark.parametrize(
    ("model", "variance", "law"),
    [
        ("poisson", 0, stats.poisson(2000)),
        ("poisson", 0.25, stats.nbinom(4, 4 / 2004)),
        ("poisson", 1e-6, stats.nbinom(1e6, 1e6 / (1e6 + 2000))),
        ("bernoulli", 0, stats.binom(40_000, 0.05)),
    ],
)
def test_two_thousand_expected_defaults(model, variance, law):
    found = distribution(
        Portfolio(np.full(40_000, 250.0), 0.05, 0.4, np.ones((40_000, 1)), [variance]), 0.999, None, model
    )
    assert (found.unit, found.var) == (100, 100 * law.ppf(0.999))
    assert found.std_dev == pytest.approx(100 * law.std())
    counts = np.arange(len(found.losses))
    assert found.probabilities == pytest.approx(law.pmf(counts), abs=1e-11)
    tail = counts[counts >= law.ppf(0.999)]
    assert found.es == pytest.approx(100 * np.average(tail, weights=law.pmf(tail)), rel=1e-8)


def test_pds_of_one_half_and_one_by_hand(folder):
    """Losses of 30, 130, 230 and 330, each with a chance of a quarter."""
    write("loans.csv", "id,exposure,class\nA,100,doubtful\nB,200,doubtful\nC,30,loss\nD,0,performing\n")
    given = {"loans": "loans.csv", "model": "bernoulli", "level": 0.75}
    found = measures_of(NAME, **given)
    assert [found[key] for key in ("expected_loss", "var", "es")] == pytest.approx([180, 230, 280])
    assert (found["std_dev"], found["warnings"]) == (pytest.approx(12_500**0.5), "")
    assert list(table_of(NAME, **given, show="contributions").es) == pytest.approx([50, 200, 30, 0])
    assert table_of(NAME, **given, show="distribution").iloc[:, :2].to_numpy() == pytest.approx(
        np.array([[30, 0.25], [130, 0.25], [230, 0.25], [330, 0.25]])
    )
    twice = measures_of(NAME, loans="loans.csv")
    assert twice["var"] > 330
    assert "3 of the loans have a PD of 25% or more" in twice["warnings"]


def test_many_pds_of_one_half_are_binomial():
    found = distribution(Portfolio(np.ones(4100), [0.5] * 4000 + [1] * 100), 0.99, None, "bernoulli")
    assert found.var == 100 + stats.binom(4000, 0.5).ppf(0.99)
    assert found.contributions().es[[0, 4099]].tolist() == pytest.approx([(found.es - 100) / 4000, 1])


def outcomes(sizes):
    defaults = np.array(list(itertools.product([0, 1], repeat=len(sizes))))
    return defaults, defaults * sizes


def assert_matches(found, chances, losses, tolerance):
    total = losses.sum(axis=1)
    assert found.var == min(loss for loss in total if chances[total <= loss].sum() >= found.level - 1e-12)
    parts, tail = found.contributions(), total >= found.var
    assert parts.es.to_numpy() == pytest.approx(np.average(losses[tail], 0, chances[tail]), abs=tolerance)
    covariances = (chances * (total - chances @ total)) @ losses
    assert parts.std_dev.to_numpy() * found.std_dev == pytest.approx(covariances, abs=10 * tolerance)


@given(
    st.lists(
        st.tuples(st.integers(1, 9), st.sampled_from([0, 0.03, 0.25, 0.49, 0.5, 0.51, 0.9, 1])), min_size=1, max_size=7
    ),
    st.sampled_from([0.5, 0.9, 0.99]),
)
def test_bernoulli_against_every_outcome(loans, level):
    sizes, pds = np.array(loans).T
    defaults, losses = outcomes(sizes)
    chances = np.where(defaults, pds, 1 - pds).prod(axis=1)
    assert_matches(distribution(Portfolio(sizes, pds), level, None, "bernoulli"), chances, losses, 1e-9)


@pytest.mark.parametrize(
    ("weights", "variances", "tolerance"),
    [
        ([[1, 0], [0.6, 0], [0, 1], [0, 0.5], [0, 0]], [0.3, 3.0], 1e-6),
        ([[1, 0], [0.6, 0], [0, 1], [0, 0.5], [0, 0]], [1e-4, 0.02], 1e-6),
        ([[0.5, 0.5], [0.6, 0.1], [0, 1], [0.2, 0.5], [0, 0]], [0.3, 1.0], 0.01),
    ],
)
def test_bernoulli_with_sectors_against_the_gamma_laplace_transform(weights, variances, tolerance):
    """The chance that a set of loans all survive has a closed form, and inclusion-exclusion gives the rest."""
    sizes, pds, weights, variances = map(np.array, ([5, 3, 2, 7, 4], [0.1, 0.5, 0.8, 0.03, 0.2], weights, variances))

    def survival(rates):
        return np.exp(-rates @ (1 - weights.sum(axis=1))) * np.prod(
            (1 + variances * (rates @ weights)) ** (-1 / variances)
        )

    rates = np.array(
        [optimize.brentq(lambda x, at=at: survival(x * np.eye(5)[at]) - 1 + pds[at], 0, 1e4) for at in range(5)]
    )
    defaults, losses = outcomes(sizes)
    chances = np.array(
        [
            sum((-1) ** some.sum() * survival(rates * (1 - each + some)) for some in defaults if (some <= each).all())
            for each in defaults
        ]
    )
    found = distribution(Portfolio(sizes, pds, 1, weights, variances), 0.95, None, "bernoulli")
    assert_matches(found, chances, losses, tolerance)


def test_a_large_bernoulli_book_with_one_sector_against_quadrature():
    found = distribution(Portfolio(np.ones(3000), 0.1, 1, np.ones((3000, 1)), [0.5]), 0.99, None, "bernoulli")
    rate, sector = (0.9**-0.5 - 1) / 0.5, stats.gamma(2, scale=0.5)
    for count in (100, 300, int(found.var)):
        expected = integrate.quad(
            lambda x, k=count: stats.binom.pmf(k, 3000, -np.expm1(-rate * x)) * sector.pdf(x),
            0,
            12,
            points=[-np.log1p(-count / 3000) / rate],
        )
        assert found.probabilities[count] == pytest.approx(expected[0], rel=1e-4)


def test_sampled_sectors_are_within_one_percent_and_say_so():
    """With PDs this low the two models nearly agree, and the Poisson one is exact."""
    draw = np.random.default_rng(0)
    weights = draw.dirichlet(np.ones(4), 1500)[:, :3]
    portfolio = Portfolio(draw.integers(1, 5, 1500), 0.002, 1, weights, [0.3, 1.0, 2.0])
    with collect_warnings() as warnings:
        found = loss_distribution(portfolio, 0.999, model="bernoulli")
    assert found.std_dev == pytest.approx(distribution(portfolio).std_dev, rel=0.01)
    assert found.probabilities[20:].sum() == pytest.approx(distribution(portfolio).probabilities[20:].sum(), rel=0.02)
    assert "approximate" in warnings[0]


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
@pytest.mark.parametrize(("count", "spread", "variance"), [(3, 1, 0), (40, 2, 0.5), (50_000, 0.5, 0), (500, 3, 0)])
def test_the_default_unit_is_fine_and_contributions_add_up(model, count, spread, variance):
    draw = np.random.default_rng(count)
    exposure, pds = draw.lognormal(8, spread, count), draw.choice([0.01, 0.05, 0.5, 1], count, p=[0.5, 0.3, 0.1, 0.1])
    portfolio = Portfolio(exposure, pds, 0.6, np.full((count, 1), 0.7), [variance])
    found = distribution(portfolio, 0.99, None, model)
    assert distribution(portfolio, 0.99, found.unit / 2, model).var == pytest.approx(found.var, rel=0.001)
    assert found.contributions()[ADDING_UP].sum().tolist() == pytest.approx([getattr(found, key) for key in ADDING_UP])
    assert found.losses @ found.probabilities == pytest.approx(0.6 * exposure @ pds, rel=1e-4)
    assert model == "poisson" or found.losses.max() <= 0.6 * exposure.sum() * (1 + 1e-12)


def test_ratings_from_sps_matrix(shared, folder):
    write("loans.csv", "exposure,rating\n100,BB\n100,b+\n100,D\n100,AAA\n")
    given = {"loans": "loans.csv", "ratings": shared / "data/ratings/sp_transitions_1981_2016.csv"}
    given |= {"model": "bernoulli", "show": "contributions"}
    found = table_of(NAME, **given)
    assert list(found.pd) == pytest.approx([0.72 / (99.99 - 9.63), 3.76 / (100 - 12.06), 1, 0])
    assert "b+ take the PD of their letter grade" in found.attrs["warnings"]
    assert "rated AAA have a PD of zero" in found.attrs["warnings"]
    assert table_of(NAME, **given, years=5, not_rated="survive").pd[0] == pytest.approx(0.0784, rel=1e-3)


@pytest.mark.parametrize(
    "matrix",
    [
        "from,A,B,Default\nA,0.9,0.1,0\nB,0.2,0.7,0.1\nDefault,0,0,1",
        "from/to;D;B;A;NR\nB;8,0;56,0;16,0;20,0\nA;0;10;90;0",
        "D,B,A,from,years,remark\n0,10,90,A,1,checked\n10,70,20,B,1,checked",
        ",A,B,D,Total\nA,90%,10%,0%,100%\nB,20%,70%,10%,100%",
    ],
)
def test_two_years_from_a_one_year_matrix(folder, matrix):
    write("loans.csv", "exposure,rating\n100,A\n100,B\n")
    found = table_of(NAME, loans="loans.csv", ratings=write("matrix.csv", matrix), years=2, show="contributions")
    assert list(found.pd) == pytest.approx([0.1 * 0.1, 0.1 + 0.7 * 0.1])


def test_lending_clubs_ten_thousand_loans_against_a_simulation(shared, folder):
    history = pd.read_csv(shared / "data/lending_club/loans_with_outcome.csv")
    pds = (history.Class == "bad").groupby(history.sub_grade.str[0].rename("grade")).mean().rename("pd")
    pds.to_csv("grades.csv")
    file = shared / "data/lending_club/loans_2018q1.csv"
    loans = pd.read_csv(file).assign(sector="All")
    loans.to_csv("loans.csv", index=False)
    given = {"loans": "loans.csv", "ratings": "grades.csv", "variances": write("v.csv", "sector,variance\nall,0.3\n")}
    found, chance = measures_of(NAME, **given), loans.grade.map(pds)
    mean, squares = loans.balance @ chance, loans.balance**2 @ chance
    assert [found["expected_loss"], found["std_dev"]] == pytest.approx(
        [mean, (squares + 0.3 * mean**2) ** 0.5], rel=1e-4
    )
    draw = np.random.default_rng(0)
    sector = stats.gamma(1 / 0.3, scale=0.3).ppf((np.arange(400_000) + 0.5) / 400_000)
    losses = draw.normal(sector * mean, np.sqrt(sector * squares))  # hundreds of defaults are nearly normal
    assert found["var"] == pytest.approx(np.quantile(losses, 0.99), rel=0.003)
    parts = table_of(NAME, **given, show="contributions")
    assert (len(parts), parts.es.sum()) == (10_000, pytest.approx(found["es"]))
    assert measures_of(NAME, loans=file, ratings="grades.csv")["expected_loss"] == pytest.approx(mean)


def test_a_sector_column_is_a_weight_of_one_and_a_blank_is_idiosyncratic(folder):
    write("named.csv", "exposure,pd,pd_sd,sector\n10,0.1,0.05,Farms\n20,0.1,0.1,farms\n30,0.1,0.1,\n")
    write("weights.csv", "exposure,pd,w_farms\n10,0.1,1\n20,0.1,1\n30,0.1,0\n")
    found = measures_of(NAME, loans="named.csv")
    assert found["std_dev"] ** 2 == pytest.approx(140 + 0.75**2 * 3**2)
    assert found == pytest.approx(
        measures_of(NAME, loans="weights.csv", variances=write("v.csv", "sector,variance\nFarms,0.5625"))
    )
    assert "default rates are fixed" in measures_of(NAME, loans="weights.csv")["warnings"]


@pytest.mark.parametrize(
    ("loans", "given", "message"),
    [
        ("id,exposure,pd\nA,1,0.1\nB,2,", {}, 'cell C3, column "pd", row "B": the cell is blank'),
        ("id,exposure,pd\nA,1,3", {}, "for 3 percent, enter 0.03"),
        ("id,exposure,pd,lgd\nA,1,0.1,0.5\nB,1,0.1,", {}, "cell D3.*blank"),
        ("id,exposure,pd\nA,-1,0.1", {}, "cell B2"),
        ("id,exposure,pd\nA,1,0.1\nTotal,1,0.1", {}, "a total would count as a loan"),
        ("id,exposure\nA,1", {}, 'needs a column "pd"'),
        ("exposure,pd,w_a,w_b\n1,0.1,0.7,0.7", {}, "add up to more than 1"),
        ("exposure,pd,sector\n1,0.1,Mines", {"variances": "v.csv"}, "no row for the sector Mines"),
        ("exposure,rating\n1,C", {"ratings": "m.csv"}, '"C" is not in the table of ratings'),
        ("exposure,rating\n1,A", {"ratings": "short.csv"}, "adds up to 90.00%"),
        ("exposure,pd\n1e9,0.1", {"unit": 1}, "use a larger unit"),
    ],
)
def test_bad_portfolios(folder, loans, given, message):
    write("v.csv", "sector,variance\nFarms,1\n")
    write("m.csv", "from,A,D\nA,99,1\n")
    write("short.csv", "from,A,D\nA,89,1\n")
    with pytest.raises(InputError, match=message):
        table_of(NAME, loans=write("loans.csv", loans), **given)


@given(
    st.lists(
        st.sampled_from(["1.234", "-12.345", "0.123", "1.5", "12", "1e3", "1,234", "5%", "", 2.5]),
        min_size=1,
        max_size=4,
    )
)
def test_the_quick_reader_reads_as_the_careful_one(cells):
    def read(how):
        try:
            with collect_warnings(), Table(Grid([["key", "x"], *(["a", cell] for cell in cells)], ""), "key") as table:
                return how(table, "x", Number(high=1000)).tolist()
        except InputError as error:
            return str(error)

    assert read(Table.numbers) == read(lambda table, *what: np.array(table.values(*what), dtype=float))


def test_one_remote_giant_does_not_coarsen_the_var_of_small_loans():
    small = np.linspace(50, 150, 2000)
    alone = distribution(Portfolio(small, 0.02), 0.99 / (1 - 1e-4), None, "bernoulli")
    found = distribution(
        Portfolio(np.append(small, 3e6), np.append(np.full(2000, 0.02), 1e-4)), 0.99, None, "bernoulli"
    )
    assert found.var == pytest.approx(alone.var, rel=0.001)


def test_loan_classes_may_take_their_pds_from_a_matrix(folder):
    write("loans.csv", "exposure,class\n100,doubtful\n100,substandard\n100,loss\n")
    found = table_of(NAME, loans="loans.csv", ratings="migration.csv", years=2, show="contributions")
    assert list(found.pd) == pytest.approx([0.5 + 0.5 * 0.5, 0.4 * 0.5, 1])
