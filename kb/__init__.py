"""The schema, the in-memory graph and the stores."""
