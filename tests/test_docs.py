import re

import pytest

from tests.support import ROOT
from xlrisk import limits

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
EXAMPLES = [code for page in PAGES for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)]


@pytest.mark.parametrize("code", EXAMPLES, ids=lambda code: code.split()[1])
def test_the_python_example_prints_what_it_says(capsys, code):
    exec(code, {})
    assert capsys.readouterr().out.strip() == code.rpartition("# ")[2].strip()


def test_the_page_for_it_states_the_real_limits():
    page = (ROOT / "docs/reference/it.md").read_text("utf-8")
    stated = (
        f"{limits.LARGEST_REQUEST // 2**20} MB",
        f"{limits.MOST_CELLS:,}",
        f"{limits.MOST_PATHS:,}",
        limits.MOST_RUNS,
    )
    assert all(f"| {limit} |" in page for limit in stated)


def test_the_page_on_input_states_the_real_limits():
    page = (ROOT / "docs/reference/input.md").read_text("utf-8")
    sizes = (f"{size // 2**20:,} MB" for size in (limits.LARGEST_FILE, limits.LARGEST_UNPACKED))
    counts = (f"{count:,}" for count in (limits.MOST_BANKS, limits.MOST_ROWS, limits.MOST_CELLS_IN_TABLE))
    assert all(f"| {limit}" in page for limit in (*sizes, *counts))


def test_links_lead_somewhere():
    links = [page.parent / link for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))]
    assert len(links) > 5
    assert [link for link in links if not link.exists()] == []
