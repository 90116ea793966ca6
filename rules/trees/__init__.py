"""Fault trees, solved exactly on binary decision diagrams."""
