"""The banks' income and holdings, and the tables of flows and projections."""
