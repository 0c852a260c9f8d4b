import re

import pytest

from pictures.__main__ import FOLDER, PICTURES
from tests.support import ROOT
from xlrisk import limits

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
LINKS = [
    (page, (page.parent / (file or page.name)).resolve(), part)
    for page in PAGES
    for file, part in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
]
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
    assert len(LINKS) > 100
    assert [(page.name, target) for page, target, _ in LINKS if not target.exists()] == []


def test_links_to_a_section_find_its_heading():
    def sections(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    assert [(page.name, part) for page, target, part in LINKS if part and part not in sections(target)] == []


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    assert set(PAGES[1:]) - {target for page, target, _ in LINKS if page == index} == {index}


def test_the_pictures_shown_are_those_that_the_script_draws():
    shown = {target for _, target, _ in LINKS if target.suffix == ".png"}
    assert shown == set((ROOT / "docs").rglob("*.png")) == {FOLDER / f"{name}.png" for name in PICTURES}
