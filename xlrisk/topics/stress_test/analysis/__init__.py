"""Reading the stress test's input, and running every test that it allows."""
