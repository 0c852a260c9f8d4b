"""SIV, SIN, the expected shortfall and the premium at one date, against exact answers."""

from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from tests.market_support import one_factor, outcomes, result, within_errors
from tests.network_twins import split_mix
from tests.support import csv_rows, xlrisk
from xlrisk.errors import InputError
from xlrisk.models.dip import cds_pd, distress_premium, fit_factors
from xlrisk.models.joint_failures import crisis_probabilities, failure_given_failure, kernels, sampler
from xlrisk.models.lehar import Portfolio, expected_shortfall
from xlrisk.simulation import plan

SIZES = np.array([40.0, 25, 15, 10, 7, 3])
PDS = np.array([0.004, 0.02, 0.01, 0.05, 0.002, 0.15])
SYSTEMS = {
    "independent": (PDS, np.zeros(6)),
    "one factor": (PDS, np.array([0.8, 0.5, 0.6, 0.3, 0.7, 0.4])),
    "opposed": (PDS, np.array([0.8, -0.7, 0.6, -0.8, 0.1, -0.4])),
    "rare": (PDS / 1000, np.array([0.8, 0.7, 0.6, 0.7, 0.7, 0.8])),
}
THREE = "bank,assets,debt,asset_vol,asset_drift,group\nA,110,100,0.05,0.02,X\nB,52,50,0.04,0,Y\nC,21,20,0.03,-0.01,X\n"


def triangle(lgd):
    half = min(lgd, 1 - lgd)
    return stats.triang(0.5, lgd - half, 2 * half)


def exact_contributions(sizes, lgd, sets, probabilities, bound):
    """Convolves the failed banks' losses on a fine grid."""
    step, total = sizes.sum() / 20_000, np.zeros(len(sizes))
    losses = np.arange(2**15) * step
    masses = [np.diff(triangle(lgd).cdf(np.append(losses - step / 2, np.inf) / size)) for size in sizes]
    plain, weighted = np.fft.rfft(masses), np.fft.rfft(masses * losses)
    counted = np.clip((losses - bound) / step + 0.5, 0, 1)
    for failed, probability in zip(sets, probabilities, strict=True):
        for bank in np.flatnonzero(failed):
            others = plain[(failed == 1) & (np.arange(len(sizes)) != bank)].prod(axis=0)
            total[bank] += probability * np.fft.irfft(others * weighted[bank]) @ counted
    return total


def test_the_kernels_agree_with_plain_numpy_on_the_same_draws():
    pds, loadings = SYSTEMS["one factor"]
    design = sampler.design(stats.norm.ppf(pds), one_factor(loadings), SIZES, 0.2)
    block = plan(64 * 150, 3, 150)[0]
    draws, parts = sampler.draw(design.aims, 6, block, [100, 50]), np.eye(2).repeat([100, 50], axis=1)
    shifts = np.vstack([design.points[:, None] * design.covariance, np.zeros(6)])
    residuals = (design.root @ draws.normals).T + shifts[draws.targets]
    ratios = np.exp(design.points * residuals - design.points**2 * np.diag(design.covariance) / 2)
    weights = 1 / (1 - design.aims.sum() + ratios @ design.aims)
    triggers = (design.points - residuals) / design.loadings
    fails_by = triggers[:, None, :] >= triggers[:, :, None]  # path × the bank that has just failed × bank

    found = kernels.crisis_sums(design, draws, SIZES[None], np.array([[10.0, 45, 100]]))
    onsets = [np.where(fails_by @ SIZES > bound, triggers, -np.inf).max(axis=1) for bound in (10, 45, 100)]
    assert found["crises"][:, 0] == pytest.approx(parts * weights @ stats.norm.cdf(onsets).T, rel=1e-11)
    assert found["weight"] == pytest.approx(parts @ weights, rel=1e-11)

    by_turn = split_mix(deepcopy(draws.generator).bit_generator.random_raw(1), 6 * 150).reshape(6, 150).T
    drawn = SIZES * triangle(0.6).ppf(np.take_along_axis(by_turn, fails_by.sum(axis=2) - 1, axis=1))
    onset = np.where((fails_by * drawn[:, None, :]).sum(axis=2) >= 45, triggers, -np.inf).max(axis=1)[:, None]
    by_bank = np.where(triggers >= onset, drawn, 0.6 * SIZES) * stats.norm.cdf(np.minimum(triggers, onset))
    found = kernels.losses_in_distress(design, draws, 0.6 * SIZES, 0.4 * SIZES, 45.0)
    assert found["losses"] == pytest.approx(parts * weights @ by_bank, rel=1e-11)
    assert found["distress"] == pytest.approx(parts * weights @ stats.norm.cdf(onset[:, 0]), rel=1e-11)


@pytest.mark.parametrize("system", SYSTEMS)
def test_crisis_probabilities_agree_with_quadrature(system):
    pds, loadings = SYSTEMS[system]
    sets, probabilities = outcomes(pds, loadings)
    sizes, shares = np.array([SIZES, np.ones(6)]), np.array([0.25, 0.05, 0.4])  # 25 of 100 is not more than 25%
    exact = [[probabilities @ (sets @ size > share * size.sum() + 1e-9) for share in shares] for size in sizes]
    found = crisis_probabilities(stats.norm.ppf(pds), one_factor(loadings), sizes, shares, 200_000, 1)
    assert within_errors(found, np.array(exact))


@pytest.mark.parametrize(("system", "lgd"), [(name, 0.63) for name in SYSTEMS] + [("one factor", 0.3)])
def test_contributions_and_losses_given_failure_agree_with_quadrature(system, lgd):
    pds, loadings = SYSTEMS[system]
    sets, probabilities = outcomes(pds, loadings)
    premium = distress_premium(SIZES, pds, lgd, one_factor(loadings), 0.1, 1_000_000)
    exact = exact_contributions(SIZES, lgd, sets, probabilities, 10)
    assert within_errors(premium.dip, exact.sum())
    assert within_errors(premium.contributions[:4], exact[:4])
    assert premium.contributions.value.sum() == pytest.approx(premium.dip.value, rel=1e-12)
    whole = (probabilities * (sets @ SIZES) * lgd) @ sets / pds
    assert premium.loss_given_failure == pytest.approx(whole, rel=1e-8)
    assert premium.others_loss_given_failure == pytest.approx(whole - lgd * SIZES, rel=1e-7)


@pytest.mark.parametrize("system", SYSTEMS)
def test_standard_errors_match_the_spread_over_seeds(system):
    pds, loadings = SYSTEMS[system]
    points, matrix = stats.norm.ppf(pds), one_factor(loadings)
    estimates = []
    for seed in range(60):
        premium = distress_premium(SIZES, pds, 0.6, matrix, 0.1, 4000, seed)
        crisis = crisis_probabilities(points, matrix, SIZES[None], np.array([0.2]), 4000, seed)
        estimates.append([premium.dip, premium.contributions[1], crisis[0, 0]])
    spread = np.std([[each.value for each in row] for row in estimates], axis=0, ddof=1)
    errors = np.sqrt(np.mean([[each.std_error**2 for each in row] for row in estimates], axis=0))
    assert spread / errors == pytest.approx(1, abs=0.3)  # the spread of 60 is itself uncertain by 9%


def test_one_bank_and_banks_that_move_as_one():
    bank = "bank,assets,debt,asset_vol,asset_drift\nA,108,100,0.06,0.01\n"
    exact = stats.norm.cdf((np.log(100 * np.exp(0.03 * 2) / 108) - (0.01 - 0.06**2 / 2) * 2) / (0.06 * 2**0.5))
    found = result("XLR_SYSTEMIC_INDEX", banks=bank, correlation=0.5, horizon=2, rate=0.03, paths=100)
    assert found["value"].to_dict() == pytest.approx({"siv": exact, "sin": exact}, rel=1e-12)
    assert within_errors(distress_premium([100], 0.02, 0.6, 0, 0.7).dip, 2 * triangle(0.6).expect(lb=0.7))
    # With a correlation of 1 the banks fail in the order of their PDs: 3, 10 and then 25 of 100.
    as_one = crisis_probabilities(stats.norm.ppf(PDS), np.ones((6, 6)), SIZES[None], np.array([0.12, 0.13, 1]), 100, 1)
    assert as_one.value[0] == pytest.approx([0.05, 0.02, 0], rel=1e-6)


def test_the_indices_need_more_than_the_share_and_the_premium_at_least_the_threshold():
    points, ones = np.full(100, stats.norm.ppf(0.25)), np.ones((1, 100))
    found = crisis_probabilities(points, np.eye(100), ones, np.array([0.29]), 10_000, 1)  # 0.29 × 100 < 29 in floats
    assert within_errors(found, stats.binom.sf(29, 100, 0.25))
    premium = distress_premium([0.1] * 10, 0.1, 1, 0, 0.3, 20_000)
    assert within_errors(premium.dip, stats.binom(10, 0.1).expect(lb=3) / 10)
    assert within_errors(distress_premium(SIZES, PDS, 0.6, 0.4, 0, 20_000).dip, 0.6 * SIZES @ PDS)


def test_pds_of_0_and_1_and_banks_that_never_fail_together():
    banks = "bank,liabilities,pd,lgd\nSafe,50,0,0.6\nGone,30,1,1\nSome,20,0.1,0.5\n"
    found = result("XLR_DIP", banks=banks, correlation=0.5, show="banks")
    assert found["contribution"].tolist() == pytest.approx([0, 30, 1, 31], rel=0.01)
    assert found["loss_given_failure"].tolist() == pytest.approx([np.nan, 31, 40, np.nan], nan_ok=True)
    assert within_errors(distress_premium([1, 1], 0.1, 1, -1).dip, 0.2)
    assert (
        "no simulated path"
        in result(
            "XLR_DIP", banks="bank,liabilities,pd,lgd\nA,1,0.1,1\nB,1,0.1,1\n", correlation=-1, threshold=0.9
        ).attrs["warnings"]
    )


@pytest.mark.parametrize("correlation", [-0.95, -0.3, 0.5, 0.999])
@pytest.mark.parametrize("pds", [(0.3, 0.01), (1e-15, 1e-9), (0.01, 0.0101)])
def test_failure_given_failure_stays_accurate_in_the_corners(correlation, pds):
    given, other = points = stats.norm.ppf(pds)

    def density(value):
        return (
            stats.norm.pdf(value) / pds[0] * stats.norm.cdf((other - correlation * value) / (1 - correlation**2) ** 0.5)
        )

    exact = integrate.quad(density, given - 12, given, points=[given - 0.1], epsabs=1e-13, limit=200)[0]
    found = failure_given_failure(points, np.array([[1, correlation], [correlation, 1]]))
    assert found[0, 1] == pytest.approx(exact, abs=1e-8)


def test_a_figure_that_rests_on_few_paths_says_so():
    banks = "bank,assets,debt,asset_vol\n" + "".join(f"B{at},110,100,0.05\n" for at in range(20))
    few = result("XLR_SYSTEMIC_INDEX", banks=banks, correlation=0, share=0.3, paths=100)
    assert "rests on few paths" in few.attrs["warnings"]
    several = result("XLR_SYSTEMIC_INDEX", banks=banks, correlation=0.6, share="5%;30%")
    assert (list(several.index), several.attrs["warnings"]) == (["siv_5", "siv_30", "sin_5", "sin_30"], "")


def test_the_command_line_gives_the_same_digits_on_any_number_of_threads(tmp_path, monkeypatch):
    (tmp_path / "banks.csv").write_text(THREE)
    printed = []
    for threads in ("1", "3"):
        monkeypatch.setenv("XLRISK_THREADS", threads)
        printed.append(
            xlrisk("call", "XLR_SYSTEMIC_INDEX", f"banks={tmp_path / 'banks.csv'}", "correlation=0.4").stdout
        )
    assert printed[0] == printed[1]
    assert csv_rows(printed[0])[1] == ["siv", *result("XLR_SYSTEMIC_INDEX", banks=THREE, correlation=0.4).loc["siv"]]


def test_the_shortfall_is_a_put_and_its_volatility_is_that_of_small_moves():
    assets, debt, vol = np.array([110.0, 52, 21]), np.array([100, 50, 20]), np.array([0.05, 0.04, 0.03])
    matrix = np.array([[1, 0.5, -0.4], [0.5, 1, -0.6], [-0.4, -0.6, 1]])

    def puts(values):
        ends = [stats.lognorm(s, scale=value * np.exp(-s * s / 2)) for value, s in zip(values, vol, strict=True)]
        return np.array([integrate.quad(end.cdf, owed / 2, owed)[0] for end, owed in zip(ends, debt, strict=True)])

    moves = (puts(assets * 1.00001) - puts(assets * 0.99999)) / 0.00002 * vol
    parts = moves * (matrix @ moves) / np.sqrt(moves @ matrix @ moves)
    labelled = pd.DataFrame(matrix, pd.Index(list("ABC"), name="bank"), list("ABC")).iloc[[2, 0, 1], [1, 2, 0]]
    found = result("XLR_SHORTFALL", banks=THREE, correlation=labelled)
    assert found["shortfall"].tolist() == pytest.approx([*puts(assets), puts(assets).sum()], rel=1e-8)
    assert found["volatility_contribution"].tolist() == pytest.approx([*parts, parts.sum()], rel=1e-5)
    assert parts[2] < 0
    groups = result("XLR_SHORTFALL", banks=THREE, correlation=labelled, show="groups")["volatility_contribution"]
    assert groups.to_dict() == pytest.approx({"X": parts[0] + parts[2], "Y": parts[1], "System": parts.sum()}, rel=1e-5)
    assert expected_shortfall(Portfolio([1000], 1, 0.01, 0)).volatility_contribution.tolist() == [0]


@pytest.mark.parametrize("rate", [0.05, 0, 1e-12, -0.01])
def test_pds_from_spreads_follow_equation_1(rate):
    a, b = (integrate.quad(lambda t, power=power: t**power * np.exp(-rate * t), 0, 5)[0] for power in (0, 1))
    assert cds_pd(0.03, 0.55, rate) == pytest.approx(a * 0.03 / (a * 0.55 + b * 0.03), rel=1e-12)
    assert result("XLR_CDS_PD", spreads=300, lgd=0.55, rate=rate)["pd"].item() == cds_pd(0.03, 0.55, rate)


def test_the_asia_pacific_banks_cost_about_37_billion_or_105_basis_points(shared):
    banks = pd.read_csv(shared / "reference/dip/asia_pacific_banks.csv").set_index("bank")
    spreads = banks.rename(columns={"cds_bp_period3": "spread_bp"})
    risks = result("XLR_CDS_PD", spreads=spreads, lgd=0.63, rate=0.02)
    risks = risks.assign(group=banks["country"], equity=banks["equity"], physical_pd=risks["pd"] / 10)
    countries = banks["country"].to_numpy(str)
    matrix = pd.DataFrame(
        np.where(countries[:, None] == countries, 0.6, 0.32) + 0.4 * np.eye(22), banks.index, banks.index
    )
    summary, by_bank, by_group = (
        result("XLR_DIP", banks=risks, correlation=matrix, show=show) for show in ("summary", "banks", "groups")
    )
    dip = summary["value"]["dip"]
    assert dip == pytest.approx(37, abs=0.5)
    assert 1e4 * summary["value"]["dip_share"] == pytest.approx(105, abs=1.5)
    assert 0 < summary["value"]["actuarial"] == pytest.approx(dip - summary["value"]["risk_premium"])
    for table in (by_bank, by_group):
        assert [table["contribution"][:-1].sum(), table["contribution"]["System"]] == pytest.approx([dip, dip])
    assert by_bank["to_equity"]["DBS Bank"] == pytest.approx(by_bank["contribution"]["DBS Bank"] / 16.1)
    # The paper's own algorithm, without importance sampling
    draw = np.random.default_rng(1)
    failed = draw.multivariate_normal(np.zeros(22), matrix, 400_000) < stats.norm.ppf(risks["pd"])
    losses = (failed * draw.triangular(0.26, 0.63, 1, failed.shape)) @ banks["liabilities"].to_numpy()
    paid = losses * (losses >= 0.1 * banks["liabilities"].sum())
    assert dip == pytest.approx(paid.mean(), abs=3 * paid.std() / len(paid) ** 0.5)


def test_the_factor_fit_recovers_loadings_and_agrees_with_plain_least_squares():
    loadings = SYSTEMS["opposed"][1]
    exact = fit_factors(one_factor(loadings), 1)
    assert np.abs(exact.loadings[:, 0]) == pytest.approx(np.abs(loadings), abs=1e-4)
    draw, pairs, names = np.random.default_rng(2), np.triu_indices(9, 1), pd.Index(list("ABCDEFGHI"), name="bank")
    blocks = np.repeat(np.diag([1.3, 1, 0.7]), 3, axis=0) + draw.uniform(0, 0.4, (9, 3))
    matrix = np.corrcoef(blocks @ draw.normal(size=(3, 2000)) + draw.normal(size=(9, 2000)))

    def residuals(flat):
        return (matrix - flat.reshape(9, -1) @ flat.reshape(9, -1).T)[pairs]

    fits = [optimize.least_squares(residuals, draw.uniform(0, 0.5, 9 * rank)) for rank in (1, 2, 3)]
    expected = [1 - fit.fun.var() / matrix[pairs].var() for fit in fits]
    found = result("XLR_FACTORS", correlation=pd.DataFrame(matrix, names, names))
    assert found["explained"].tolist() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("function", "banks", "message"),
    [
        ("XLR_DIP", "bank,liabilities,pd,lgd\nA,10,2,0.6\n", "banks!C2.*for 2 percent"),
        ("XLR_DIP", "bank,liabilities,pd,lgd\nA,10,0.1,0.6\nB,,0.1,0.6\n", "banks!B3.*blank"),
        ("XLR_DIP", "bank,liabilities,pd,lgd\nA,10,0.1,0.6\na,10,0.1,0.6\n", "also in row 2"),
        ("XLR_DIP", "bank,liabilities,pd,lgd\nA,0,0.1,0.6\n", "total liabilities must be above zero"),
        ("XLR_DIP", "bank,liabilities,pd\nA,10,0.1\n", 'no column "lgd"'),
        ("XLR_SHORTFALL", "bank,assets,debt,asset_vol\nA,10,9,0\n", "banks!D2.*above zero"),
        ("XLR_SYSTEMIC_INDEX", "bank,assets,debt,asset_vol\nA,10,-9,0.1\n", "banks!C2"),
    ],
)
def test_bad_banks(function, banks, message):
    with pytest.raises(InputError, match=message):
        result(function, banks=banks, correlation=0.3)
