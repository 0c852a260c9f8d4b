"""The banks of the loan-loss simulation, and its settings."""
