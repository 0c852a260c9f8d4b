"""Sensitivity tests of capital and liquidity, after Maino and Tintchev (2012)."""

from xlrisk.exercises.topic import Topic
from xlrisk.topics.sensitivity.functions import FUNCTIONS

TOPIC = Topic(FUNCTIONS)
