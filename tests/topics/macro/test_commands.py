"""Properties of the parser of xtabond2 commands."""

from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from xlrisk.errors import InputError, collect_warnings
from xlrisk.models.panel import Term
from xlrisk.models.panel.command import read_command
from xlrisk.models.panel.terms import Names

NAMES = Names(["y", "x", "gdp"], "t", ["1", "2"])
TERMS = st.lists(
    st.builds(Term, st.sampled_from(["x", "gdp"]), st.integers(-1, 3), st.integers(0, 2)), min_size=1, unique=True
)
SWITCHES = {"twostep": "two_step", "robust": "robust", "orthogonal": "orthogonal", "small": "small"}
PIECES = "y x L. L2. L( 1/2 ) ( , . gmm( iv( lag( eq( collapse nolevel two h( 9 - * # /// if".split(" ")  # noqa: SIM905


@given(TERMS, st.integers(1, 3), st.sets(st.sampled_from(sorted(SWITCHES))), st.randoms(), st.sampled_from([" ", "  "]))
def test_a_command_means_the_same_whatever_its_order_and_spacing(terms, first, switches, random, space):
    options = [*sorted(switches), f"gmm(y,{space}lag({first} .) collapse)", f"iv({terms[0]})"]
    random.shuffle(options)
    words = [random.choice(["xtabond2", ""]), "y", *map(str, terms), ",", *options]
    model = read_command(space.join(words), NAMES)
    [instruments] = model.gmm_style
    assert (model.dependent, list(model.terms), list(model.iv_style[0].terms)) == (Term("y"), terms, terms[:1])
    assert (instruments.first, instruments.last, instruments.collapse) == (first, None, True)
    assert {word for word, field in SWITCHES.items() if getattr(model, field)} == switches


@given(st.lists(st.sampled_from([*PIECES, " "]), max_size=12))
def test_a_garbled_command_is_refused_or_read_as_its_own_words(pieces):
    command = "y " + "".join(pieces)
    with suppress(InputError), collect_warnings():
        model = read_command(command, NAMES)
        assert model.dependent == Term("y")
        assert command.count("(") == command.count(")") or "//" in command
