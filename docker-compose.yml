# Neo4j and the dashboard. Set NEO4J_PASSWORD (8 characters or more, no slash) and
# BARRIERGRAPH_PASSWORD (12 or more) in the environment or in .env, then: docker compose up
services:
  neo4j:
    image: neo4j:5.26-community
    restart: unless-stopped
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD}"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_memory_heap_max__size: 2G
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    volumes:
      - graph:/data
    healthcheck:
      test: ["CMD-SHELL", "cypher-shell -u neo4j -p \"$${NEO4J_AUTH#*/}\" 'RETURN 1'"]
      interval: 15s
      timeout: 15s
      retries: 10
      start_period: 40s

  dashboard:
    build: .
    restart: unless-stopped
    environment:
      # bolt, not neo4j: the server advertises itself as localhost, which routing would follow.
      BARRIERGRAPH_STORE: bolt://neo4j:7687
      NEO4J_PASSWORD: "${NEO4J_PASSWORD:?Set NEO4J_PASSWORD}"
      BARRIERGRAPH_PASSWORD: "${BARRIERGRAPH_PASSWORD:?Set BARRIERGRAPH_PASSWORD}"
    ports:
      - "127.0.0.1:8501:8501"
    depends_on:
      neo4j:
        condition: service_healthy

volumes:
  graph:
