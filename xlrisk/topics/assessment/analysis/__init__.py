"""Every exercise's figures side by side, and beside the last report's."""
