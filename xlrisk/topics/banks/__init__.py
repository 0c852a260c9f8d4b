"""The register of banks and its tables, which the other topics share."""

from xlrisk.exercises.topic import Topic
from xlrisk.topics.banks.functions import FUNCTIONS

TOPIC = Topic(FUNCTIONS)
