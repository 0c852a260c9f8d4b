"""A whole run: every exercise, the check of its data, the audit, verifying, publication and the output files."""
