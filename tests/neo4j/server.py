"""A real Neo4j Community server on a free loopback port, with authentication on."""

import secrets
import subprocess
import time
from pathlib import Path

import neo4j

from tests.helpers import free_port

HERE = Path(__file__).parent
LIBRARY = HERE / "target" / "lib"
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


def fetch():
    done = LIBRARY / ".complete"
    if not done.exists() or done.stat().st_mtime < (HERE / "pom.xml").stat().st_mtime:
        goal = [
            "dependency:copy-dependencies",
            f"-DoutputDirectory={LIBRARY}",
            "-DincludeScope=runtime",
        ]
        subprocess.run(["mvn", "--quiet", "--batch-mode", *goal], cwd=HERE, check=True)
        done.touch()


class Server:
    def __init__(self, home, heap="1g", cache="128m", settings=""):
        fetch()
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
        command = ["java", f"-Xmx{self.heap}", *opens, "-cp", f"{LIBRARY}/*"]
        command += [
            "org.neo4j.server.CommunityEntryPoint",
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
