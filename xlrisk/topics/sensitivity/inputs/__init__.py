"""The shocks' sizes, and the table of combined scenarios."""
