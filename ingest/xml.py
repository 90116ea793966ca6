"""Parses XML without following anything that it points to."""

from lxml import etree
from lxml.etree import _Element

from ingest.options import Upload
from kb.errors import InputError


def parsed(file: Upload) -> _Element:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(file.data, parser, base_url=file.name)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{file.name}: it is not valid XML ({error.msg}).") from None
    declared = root.getroottree().docinfo.internalDTD
    if declared is not None and declared.entities():
        raise InputError(f"{file.name}: it declares XML entities, which are not read.")
    return root
