"""Which reader takes which document."""

from collections.abc import Callable

from ingest.documents import lists, trips
from ingest.documents.parts import Parts
from ingest.rows import Rows
from ingest.tables.builder import Builder
from kb.schema import documents
from kb.table import Table

_READERS: dict[Table, Callable[[Parts], None]] = {
    documents.IO_LIST: lists.read_io_list,
    documents.LOAD_LIST: lists.read_load_list,
    documents.SAME_TAGS: lists.read_same_tags,
    documents.SIF_LIST: trips.read_sif_list,
    documents.TRIP_LIST: trips.read_matrix,
    documents.MATRIX: trips.read_matrix,
}


def read_document(builder: Builder, rows: Rows, site: str) -> None:
    _READERS[rows.table](Parts(builder, rows, site))
