"""The register of banks and the tables that go with it."""
