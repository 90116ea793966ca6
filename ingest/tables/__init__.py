"""Rows of a recognised table to statements about the graph."""
