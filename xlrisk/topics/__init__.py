"""A folder for each topic, with the same parts under the same names. See docs/development/development.md."""
