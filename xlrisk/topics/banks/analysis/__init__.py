"""A banking system, and what every test on it adds to."""
