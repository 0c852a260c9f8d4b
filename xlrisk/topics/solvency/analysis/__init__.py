"""From the tables to each scenario's path of capital."""
