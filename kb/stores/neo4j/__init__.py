"""The team store, on a Neo4j server."""
