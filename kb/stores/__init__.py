"""The stores. Each keeps the current graph and, for every revision, how to undo it."""
