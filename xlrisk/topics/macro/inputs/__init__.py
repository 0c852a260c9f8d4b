"""Loan portfolios, ratings, satellite equations and macro scenarios."""
