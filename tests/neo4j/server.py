"""A real Neo4j Community server on a free loopback port, with authentication on."""

import re
import secrets
import shutil
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import neo4j

from tests.helpers import free_port

HERE = Path(__file__).parent


class Release(NamedTuple):
    version: str
    java: int  # the oldest that it runs on
    entry: str


OLDEST = Release("5.26.12", 17, "org.neo4j.server.CommunityEntryPoint")
CURRENT = Release("2026.08.1", 21, "org.neo4j.server.Neo4jCommunity")
SETTINGS = """
server.bolt.enabled=true
server.bolt.listen_address=127.0.0.1:{port}
server.bolt.advertised_address=127.0.0.1:{port}
server.http.enabled=false
server.https.enabled=false
dbms.usage_report.enabled=false
dbms.security.auth_enabled=true
dbms.security.auth_max_failed_attempts=0
db.tx_log.preallocate=false
server.memory.pagecache.size={cache}
"""


def fetch(release=OLDEST):
    """The folder of its jars."""
    library = HERE / "target" / release.version
    done = library / ".complete"
    if not done.exists():
        goal = [
            "dependency:copy-dependencies",
            f"-Dneo4j.version={release.version}",
            f"-DoutputDirectory={library}",
            "-DincludeScope=runtime",
        ]
        subprocess.run(["mvn", "--quiet", "--batch-mode", *goal], cwd=HERE, check=True)
        done.touch()
    return library


def java_for(release):
    """The first Java that is new enough: the usual one, the one that .ci/run adds, or the system's."""
    others = [HERE / "target/java/bin/java", *sorted(Path("/usr/lib/jvm").glob("*/bin/java"))]
    for java in filter(None, map(shutil.which, ["java", *others])):
        said = subprocess.run([java, "-version"], capture_output=True, text=True).stderr
        if (major := re.search(r'version "(\d+)', said)) and int(major[1]) >= release.java:
            return java
    return None


class Server:
    def __init__(self, home, heap="1g", cache="128m", settings="", release=OLDEST):
        self.release, self.library = release, fetch(release)
        self.java = java_for(release)
        self.home, self.heap, self.port = home, heap, free_port()
        self.address = f"neo4j://127.0.0.1:{self.port}"
        self.password = secrets.token_hex(12)
        (home / "neo4j.conf").write_text(SETTINGS.format(port=self.port, cache=cache) + settings)
        self.start("neo4j")
        change = "ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO $new"
        with self.driver("neo4j") as driver:
            driver.execute_query(change, new=self.password, database_="system")

    def driver(self, password=None):
        address = self.address.replace("neo4j:", "bolt:")
        return neo4j.GraphDatabase.driver(address, auth=("neo4j", password or self.password))

    def start(self, password=None):
        opens = [
            f"--add-opens=java.base/{p}=ALL-UNNAMED" for p in ("java.nio", "java.io", "sun.nio.ch")
        ]
        command = [self.java, f"-Xmx{self.heap}", *opens, "-cp", f"{self.library}/*"]
        command += [
            self.release.entry,
            f"--home-dir={self.home}",
            f"--config-dir={self.home}",
        ]
        with (self.home / "console.log").open("a") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log)
        deadline = time.monotonic() + 180
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                with self.driver(password) as driver:
                    driver.verify_connectivity()
                return
            except neo4j.exceptions.GqlError:
                time.sleep(0.5)
        self.kill()
        raise RuntimeError(f"Neo4j did not start:\n{(self.home / 'console.log').read_text()}")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def run(self, query, **parameters):
        with self.driver() as driver:
            return [record.values() for record in driver.execute_query(query, parameters).records]
