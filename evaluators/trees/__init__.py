"""Fault trees, event trees, and the bridge to them from LOPA."""
