"""The assessment's assumptions, and the last report."""
