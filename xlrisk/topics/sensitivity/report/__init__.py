"""The stress test's sheets on the sensitivity tests."""
