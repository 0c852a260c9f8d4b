"""Histories of grades, matrices, loans by stage, and IRB exposures."""
