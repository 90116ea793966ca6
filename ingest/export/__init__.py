"""The graph as tables that import back to it."""
