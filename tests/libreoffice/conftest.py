from dataclasses import replace

import pytest

from tests.libreoffice.office import libreoffice
from xlrisk.catalogue import EXERCISES
from xlrisk.excel.plan import plan_of
from xlrisk.excel.template import build


@pytest.fixture(scope="module")
def shared_office(tmp_path_factory, server_home):
    with libreoffice(tmp_path_factory.mktemp("profile"), XLRISK_HOME=str(server_home)) as office:
        yield office


@pytest.fixture(scope="session")
def short_template(tmp_path_factory):
    """The template with the stress test's sheets alone, which opens and runs several times sooner."""
    path = tmp_path_factory.mktemp("template") / "xlrisk-stress-test.xlsm"
    plan = plan_of("stress-test")
    path.write_bytes(build(replace(plan, run="stress-test", parts=[*EXERCISES["stress-test"].parts, plan.parts[-1]])))
    return path
