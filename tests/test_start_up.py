"""What is imported, compiled and cached, and when. Each case needs a process of its own."""

import os
import re
import subprocess
import sys

import pytest

from tests.support import ROOT

KERNEL = """
from xlrisk.models.compiled import kernel

@kernel()
def twice(number):
    return 2 * number

print(twice(2), sum(twice.stats.cache_hits.values()))
"""

KERNELS = r"@(lean_)?kernel"

WARM_UP = """
import os, sys, threading
from xlrisk.server.connection import stop_server
from xlrisk.server.run import serve

def compiled():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("xlrisk.")]
    kernels = [each for module in modules for each in vars(module).values() if hasattr(each, "nopython_signatures")]
    return {(each.__module__, each.__name__, str(types)) for each in kernels for types in each.signatures}

def stop_when_warm():
    while not (found := [each for each in threading.enumerate() if each.name == "xlrisk warm-up" and each.is_alive()]):
        threading.Event().wait(0.01)
    found[0].join()
    stop_server()

threading.Thread(target=stop_when_warm).start()
serve(0, lambda _: None)
warm = compiled()
del os.environ["XLRISK_SCHEDULER"]
from xlrisk.excel.template import build_template
for name in ("stress-test", "systemic-risk", "frailty", "cascades"):
    build_template(name)
print(compiled() - warm, *sorted({module.split(".")[2] for module, *_ in warm}))
"""


def python(*arguments, **environment):
    result = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=os.environ | environment, timeout=600
    )
    assert result.returncode == 0, result.stderr
    return result


@pytest.mark.parametrize("command", [["--help"], ["call", "XLR_SHOCK_NPL", "banks=banks.csv"]])
def test_help_and_sensitivity_tests_import_no_heavy_library(folder, command):
    lines = python("-X", "importtime", "-m", "xlrisk", *command).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in imported
    assert not imported & {"dask", "distributed", "numba", "scipy", "statsmodels"}


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is moved by XDG_CACHE_HOME")
@pytest.mark.parametrize(("cache", "hits"), [("cache", "1"), ("__pycache__", "0")])
def test_a_read_only_install_caches_in_the_users_folder_or_else_not_at_all(tmp_path, cache, hits):
    (tmp_path / "model.py").write_text(KERNEL)
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops even an administrator
    settings = {"XDG_CACHE_HOME": str(tmp_path / cache), "NUMBA_CACHE_DIR": ""}
    assert [python(tmp_path / "model.py", **settings).stdout.split() for _ in range(2)] == [["4", "0"], ["4", hits]]


def test_the_server_warms_every_model_and_asks_no_cluster(tmp_path):
    result = python("-c", WARM_UP, XLRISK_HOME=str(tmp_path), XLRISK_SCHEDULER="no-such-protocol://")
    models = ROOT / "xlrisk" / "models"
    sources = {path: path.read_text("utf-8") for path in models.rglob("*.py")}
    with_kernels = {path.relative_to(models).parts[0] for path, source in sources.items() if re.search(KERNELS, source)}
    compiled_later, *warm = result.stdout.split()
    assert compiled_later == "set()"
    assert {name.removesuffix(".py") for name in with_kernels} <= set(warm)
    assert not result.stderr
