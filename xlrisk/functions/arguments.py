"""Ways to declare a function's arguments, and those that belong to no topic."""

from dataclasses import replace

from xlrisk.functions.spec import Argument, Range
from xlrisk.tables.values import INTEREST_RATE

RATE = Argument("rate", "The risk-free rate, continuously compounded.", replace(INTEREST_RATE, plausible=0.25), 0.0)


def table_argument(name: str, help: str, required: bool = True) -> Argument:
    return Argument(name, help, Range(), required=required)


def optional(*arguments: Argument) -> tuple[Argument, ...]:
    return tuple(replace(argument, required=False) for argument in arguments)
