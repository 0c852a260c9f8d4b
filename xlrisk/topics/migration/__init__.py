"""Transition matrices, IFRS 9 provisions and IRB risk weights."""

from xlrisk.exercises.topic import Topic
from xlrisk.topics.migration.functions import FUNCTIONS

TOPIC = Topic(FUNCTIONS)
