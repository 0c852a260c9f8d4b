"""The first promise: what was written against a release keeps working. Never edit or rebuild the files beside this."""

import importlib
import json
from pathlib import Path

import pytest

from tests.released import surface

RELEASES = [json.loads(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.glob("surface-*.json"))]


def released(part):
    return [pytest.param(name, entry, id=name) for each in RELEASES for name, entry in each[part].items()]


def test_a_release_is_frozen():
    assert len(RELEASES[0]["functions"]) == 50


@pytest.mark.parametrize(("name", "before"), released("functions"))
def test_a_function_keeps_its_arguments_in_their_places_with_their_defaults_and_its_tables(name, before):
    now = surface.functions()[name]
    assert [each[0] for each in now["arguments"]][: len(before["arguments"])] == [
        each[0] for each in before["arguments"]
    ]
    for (argument, required, default), old in zip(now["arguments"], before["arguments"], strict=False):
        assert old[1] or (not required and default == old[2]), argument
    assert not [each for each in now["arguments"][len(before["arguments"]) :] if each[1]]
    assert now["show"][0] == before["show"][0]
    assert set(before["show"]) <= set(now["show"])


@pytest.mark.parametrize(("name", "before"), released("commands"))
def test_a_command_keeps_its_arguments_and_flags(name, before):
    def flags(parameters):
        return {flag for each in parameters for flag in each if str(flag).startswith("-")}

    def positional(parameters):
        return [each for each in parameters if not each[0].startswith("-")]

    now = surface.commands()[name]
    assert flags(before) <= flags(now)
    assert [each[0] for each in positional(now)][: len(positional(before))] == [each[0] for each in positional(before)]
    assert sum(each[1] for each in positional(now)) <= sum(each[1] for each in positional(before))


def test_routes_and_the_names_of_input_sheets_stay():
    for each in RELEASES:
        assert set(each["routes"]) <= set(surface.routes())
        assert all(set(names) <= set(surface.sheets()[exercise]) for exercise, names in each["sheets"].items())


@pytest.mark.parametrize(("path", "before"), released("imports"))
def test_a_documented_module_keeps_its_names_and_their_parameters(path, before):
    module = importlib.import_module(path)
    for name, old in before.items():
        now = surface.parameters(getattr(module, name))
        if old is not None:
            by_position = [[each[0] for each in parameters if each[2]] for parameters in (now, old)]
            assert by_position[0][: len(by_position[1])] == by_position[1], name
            assert {each[0] for each in old} <= {each[0] for each in now}, name
            assert {each[0] for each in now if each[1]} <= {each[0] for each in old if each[1]}, name


@pytest.mark.parametrize("code", [code for each in RELEASES for code in each["examples"]], ids=lambda it: it.split()[1])
def test_a_script_from_the_released_docs_prints_what_it_did(capsys, code):
    exec(code, {})
    assert capsys.readouterr().out.strip() == code.rpartition("# ")[2].strip()
