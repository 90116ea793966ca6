FROM python:3.12-slim

WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY barriergraph barriergraph
COPY evaluators evaluators
COPY ingest ingest
COPY kb kb
COPY rules rules
COPY ui ui
RUN pip install --no-cache-dir '.[oidc]' && useradd --create-home barriergraph \
    && install -d -o barriergraph -g barriergraph /data

# Without a volume, the store would go when the container does.
ENV BARRIERGRAPH_STORE=/data/barriergraph.db
VOLUME /data

USER barriergraph
WORKDIR /home/barriergraph
EXPOSE 8501
HEALTHCHECK CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8501/_stcore/health')"]
CMD ["barriergraph", "ui", "--host", "0.0.0.0", "--port", "8501", "--no-browser"]
