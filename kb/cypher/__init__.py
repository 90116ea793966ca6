"""Cypher that only reads: the graph with its answers, as both engines are given it."""
