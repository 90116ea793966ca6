"""Whether a file is on a network share, where SQLite's write-ahead log is not safe."""

import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path, PurePath

MOUNTS = Path("/proc/self/mounts")
# With the folders that a virtual machine shares with its host: they have no common memory either.
_NETWORK = (
    "9p afpfs afs beegfs ceph cifs davfs gcsfuse glusterfs gpfs grpcfuse lustre ncpfs nfs nfs4 ocfs2"
    " gfs2 gvfsd-fuse rclone s3fs smb3 smbfs sshfs vboxsf virtiofs vmhgfs-fuse webdav"
)
NETWORK = frozenset(_NETWORK.split())
DRIVE_REMOTE = 4


def on_share(path: Path) -> bool:
    """False where the system does not tell."""
    try:
        path = path.resolve()
        if sys.platform == "win32":
            from ctypes import windll

            return bool(windll.kernel32.GetDriveTypeW(path.anchor) == DRIVE_REMOTE)
        if sys.platform == "linux":
            return file_system(path, linux_mounts(MOUNTS.read_text("utf-8", "replace"))) in NETWORK
        listing = subprocess.check_output(["/sbin/mount"], errors="replace", timeout=10)
        return file_system(path, mac_mounts(listing)) in NETWORK
    except (OSError, subprocess.SubprocessError):
        return False


def linux_mounts(listing: str) -> dict[str, str]:
    """Each mount point's file system. Of two at one point, the later hides the earlier."""
    found = re.findall(r"^\S+ (\S+) (?:fuse\.)?(\S+)", listing, re.MULTILINE)
    return {re.sub(r"\\([0-7]{3})", lambda m: chr(int(m[1], 8)), at): kind for at, kind in found}


def mac_mounts(listing: str) -> dict[str, str]:
    return dict(re.findall(r"^.+? on (/.*) \((\w+)[,)]", listing, re.MULTILINE))


def file_system(path: PurePath, mounts: Mapping[str, str]) -> str:
    return next((mounts[str(at)] for at in (path, *path.parents) if str(at) in mounts), "")
