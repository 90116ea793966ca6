"""A file store in a read-only place, and on a network share."""

import multiprocessing
import os
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path, PurePosixPath

import pytest

import barriergraph as bg
from kb.stores import readonly, shares
from tests.kb.children import worksheet

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs fork and Linux's mounts")
NOBODY = 65534


def unprivileged(work):
    """What `work` returns, or its error, in a child to whom permissions apply."""

    def run():
        if os.getuid() == 0:
            os.setgroups([])
            os.setgid(NOBODY)
            os.setuid(NOBODY)
        try:
            theirs.send(work())
        except bg.StoreError as error:
            theirs.send(str(error))
        readonly._copy.cache_clear()  # a child ends without removing its temporary files

    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=run)
    child.start()
    theirs.close()
    result = ours.recv()
    child.join()
    return result


@pytest.fixture
def path():
    """Outside pytest's own folder, which no other user may enter."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant 100%?.db")
        bg.open_store(path).import_files(worksheet("first", 5))
        yield path


def lock(path, folder_mode):
    for each in path.parent.iterdir():
        each.chmod(0o444)
    path.parent.chmod(folder_mode)
    return sorted(path.parent.iterdir())


def seen(path):
    store = bg.open_store(path)
    return len(store.history()), store._backend.load().graph.items, store.verify().problems


@pytest.mark.parametrize("folder_mode", [0o555, 0o777])
def test_reading_works_and_leaves_nothing(path, folder_mode):
    expected, files = seen(path), lock(path, folder_mode)
    assert unprivileged(lambda: seen(path)) == expected
    draft = bg.open_store(path).draft_import(worksheet("second", 5))
    assert "is read-only for you" in unprivileged(lambda: bg.open_store(path).save(draft))
    assert sorted(path.parent.iterdir()) == files


@pytest.mark.parametrize("folder_mode", [0o555, 0o777])
def test_revisions_that_are_still_in_the_log_are_read(path, folder_mode):
    moved = path.with_name("moved.db")
    with closing(sqlite3.connect(path)) as other:  # while it is open, nobody takes the log in
        other.execute("SELECT * FROM revisions").fetchall()
        bg.open_store(path).import_files(worksheet("second", 5))
        for end in ("", "-wal"):
            shutil.copyfile(f"{path}{end}", f"{moved}{end}")
    expected, files = seen(path), lock(path, folder_mode)
    assert expected[0] == 2
    assert unprivileged(lambda: seen(moved)) == expected
    assert sorted(path.parent.iterdir()) == files


def test_a_file_that_changes_under_a_reader_is_read_again(path):
    def work(address):
        with closing(sqlite3.connect(address, uri=True)) as db:
            (found,) = db.execute("SELECT count(*) FROM revisions").fetchone()
        if found == 1:
            bg.open_store(path).import_files(worksheet("second"))
        return found

    assert readonly.read_untouched(path, work, 60) == 2


def test_a_left_over_file_that_blocks_writing_is_named(path):
    draft = bg.open_store(path).draft_import(worksheet("second", 5))
    Path(f"{path}-shm").touch()
    lock(path, 0o777)
    path.chmod(0o666)
    said = unprivileged(lambda: bg.open_store(path).save(draft))
    assert "-shm is read-only for you. It holds no revision" in said


def has_wal(path):
    return path.read_bytes()[18] == 2  # the header's write version


def test_a_store_on_a_share_leaves_wal_for_good(path, monkeypatch):
    assert has_wal(path)
    Path("mounts").write_text(f"/dev/a / ext4 rw 0 0\n//nas/x {path.parent} cifs rw 0 0\n")
    with monkeypatch.context() as patch:
        patch.setattr(shares, "MOUNTS", Path("mounts"))
        assert bg.open_store(path).revision() == 1
        bg.open_store(path.with_name("new.db")).import_files(worksheet("first", 5))
    assert not has_wal(path) and not has_wal(path.with_name("new.db"))
    bg.open_store(path).import_files(worksheet("second", 5))
    assert not has_wal(path)


def test_the_nearest_mount_decides():
    linux = shares.linux_mounts(
        "/dev/a / ext4 rw 0 0\nme@nas: /mnt/my\\040plant fuse.sshfs rw 0 0\n"
        "/dev/b /mnt/my\\040plant/disk xfs rw 0 0\n"
    )
    mac = shares.mac_mounts(
        "/dev/disk3 on / (apfs, local)\n//me@nas/x on /mnt/my plant (smbfs, nodev, mounted by me)\n"
    )
    files = [PurePosixPath(f"/mnt/my plant{end}/a.db") for end in ("", "/disk", "s")]
    assert [shares.file_system(file, linux) for file in files] == ["sshfs", "xfs", "ext4"]
    assert [shares.file_system(file, mac) for file in files] == ["smbfs", "smbfs", "apfs"]
