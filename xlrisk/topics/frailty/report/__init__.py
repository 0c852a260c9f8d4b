"""The report on loan-loss frailty."""
