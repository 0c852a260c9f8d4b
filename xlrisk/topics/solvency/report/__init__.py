"""The sheets and findings on profit and capital."""
