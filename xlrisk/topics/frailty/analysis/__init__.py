"""Loan-loss frailty from cells to tables, for the worksheet functions and the report alike."""
