"""Profit and capital over several years, against each bank's own hurdles."""

from xlrisk.exercises.topic import Topic
from xlrisk.topics.solvency.functions import FUNCTIONS

TOPIC = Topic(FUNCTIONS)
