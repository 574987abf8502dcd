"""Whole jobs: solving to a tolerance, and what is built on that."""
