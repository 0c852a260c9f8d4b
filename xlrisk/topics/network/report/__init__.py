"""The report on cascading defaults."""
