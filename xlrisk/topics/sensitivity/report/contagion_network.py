"""The picture of the claims along which contagion runs."""

from xlrisk.report.content import Sheet
from xlrisk.topics.banks import report as parts
from xlrisk.topics.banks.network_picture import picture
from xlrisk.topics.sensitivity.analysis.results import SensitivityResults


def sheet(results: SensitivityResults) -> Sheet:
    blocks, system = [], results.system
    if found := results.contagion:
        red = "it fails in the contagion test, at first or in a later round"
        blocks = picture(system.names, system.claims.links, system.claims.is_estimated, found.failure_round >= 0, red)
    return Sheet("Contagion network", "Who has lent to whom", parts.scope(results, amounts=True), blocks, one_page=True)
