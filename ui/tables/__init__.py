"""The columns of each result, shared by the terminal and the dashboard."""
