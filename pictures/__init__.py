"""The manual's pictures, drawn from today's xlrisk. docs/development/development.md says how to run this."""
