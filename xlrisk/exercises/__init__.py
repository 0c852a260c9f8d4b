"""How a topic, its exercise, its assumptions and its template are declared and run."""
