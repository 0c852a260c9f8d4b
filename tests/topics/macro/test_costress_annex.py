"""CoStress's quantile lines, links and traits, against statsmodels, SciPy and the input itself."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from tests.market_support import result
from tests.topics.network.test_network_reports import tables_on
from xlrisk.catalogue import EXERCISES
from xlrisk.errors import InputError
from xlrisk.tables.files import as_sheets
from xlrisk.topics.stress_test import example


def test_the_lines_are_statsmodels_fits_of_the_others_on_one_bank():
    draw, years = np.random.default_rng(3), np.arange(1980, 2021)
    common = draw.uniform(0.02, 0.1, len(years))
    data = pd.concat(
        pd.DataFrame({"bank": bank, "year": years, "npl_ratio": common * draw.uniform(0.5, 1.5, len(years))})
        for bank in "ABCDE"
    )[3:]
    given = {"data": data, "macro": pd.DataFrame({"year": years, "oil": draw.uniform(50, 90, len(years))})}
    lines = result("XLR_COSTRESS", **given, show="lines", bank="a").loc["A"].set_index("quantile")
    pairs = data[data["bank"] != "A"].merge(data[data["bank"] == "A"], on="year", suffixes=("", "_a"))
    for quantile in (0.05, 0.9):
        fit = smf.quantreg("npl_ratio ~ npl_ratio_a", pairs).fit(quantile, p_tol=1e-10)
        assert list(lines.loc[quantile]) == pytest.approx(list(fit.params), abs=1e-3)
    assert list(lines.loc["mean"]) == pytest.approx(list(smf.ols("npl_ratio ~ npl_ratio_a", pairs).fit().params))
    first = result("XLR_COSTRESS", **given, show="ranking").index[0]
    assert set(result("XLR_COSTRESS", **given, show="lines").index) == {first}
    with pytest.raises(InputError, match='argument bank: "Z" is not a bank with a CoStress'):
        result("XLR_COSTRESS", **given, show="lines", bank="Z")


def test_the_annex_has_the_conditional_vars_links_and_the_inputs_traits():
    tables = example.tables()
    report = EXERCISES["stress-test"].run(as_sheets(tables))
    *_, links, _, traits, correlations = tables_on(report, "CoStress in detail")
    shares, amounts, _ = tables_on(report, "Conditional VaR")
    names = list(amounts)
    expected = {
        f"{source} → {bank}": [row[at], row[at] - row[names.index(bank)], shares[bank][at]]
        for bank, row in amounts.items()
        for at, source in enumerate(names)
        if source != bank
    }
    assert {link: row[:3] for link, row in links.items()} == expected
    assert [row[1] for row in links.values()] == pytest.approx(sorted((row[1] for row in links.values()), reverse=True))
    banks, claims = (pd.DataFrame(tables[name][1:], columns=tables[name][0]) for name in ("Banks", "Interbank"))
    banks, borrowed = banks.set_index("bank"), claims.iloc[:, 1:].sum()
    npl, bank = banks[["past_due", "substandard", "doubtful", "loss"]].sum(axis=1), borrowed.idxmax()
    columns = [
        npl / (npl + banks["performing"]),
        *(each / each.sum() for each in (npl, banks["total_assets"], borrowed)),
    ]
    assert traits[bank][1:] == pytest.approx([each[bank] for each in (*columns, borrowed / banks["capital"])])
    assert traits[bank][0] == tables_on(report, "CoStress")[0][bank][4]
    pairs = [row[0] for row in traits.values()], columns[2][list(traits)]
    expected = [stats.pearsonr(*pairs)[0], stats.spearmanr(*pairs)[0], len(traits)]
    assert correlations["Share of assets"] == pytest.approx(expected)
