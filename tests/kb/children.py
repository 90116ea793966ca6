"""What the child processes of the durability tests do."""

import os
import resource
import sys

import barriergraph as bg


def worksheet(version, scenarios=120):
    rows = [f"N,{n},Cause {n},Fire,B{version}-{n},0.1,C{version}-{n}" for n in range(scenarios)]
    text = "\n".join(["Site,Scenario,Cause,Consequence,Barrier tag,PFD,Components", *rows])
    return bg.Upload("lopa.csv", text.encode())


def import_version(address, environment, version, pipe, scenarios=120):
    os.environ.update(environment)
    with bg.open_store(address) as store:
        draft = store.draft_import(worksheet(version, scenarios))
        pipe.send("about to write")
        store.save(draft)
        pipe.send("written")


def import_onto_full_disk(address, room):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    try:
        bg.open_store(address).import_files(worksheet("large", 3000))
    except bg.StoreError:
        sys.exit(2)
