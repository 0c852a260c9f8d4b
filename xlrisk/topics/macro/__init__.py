"""CreditRisk+, satellite models, macro scenarios and CoStress, after Maino and Tintchev (2012)."""

from xlrisk.exercises.topic import Topic
from xlrisk.topics.macro.functions import FUNCTIONS

TOPIC = Topic(FUNCTIONS)
