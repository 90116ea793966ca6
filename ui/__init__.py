"""The command line, the dashboard and the drawings that they share. No arithmetic."""
