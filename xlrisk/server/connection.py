"""The per-user file that tells workbooks the running server's port and token."""

import http.client
import os
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from xlrisk.saving import save
from xlrisk.version import FORMAT_VERSION

HOST = "127.0.0.1"
CHALLENGE_LENGTH = 20  # how much of the token a workbook shows before it trusts the server
_PATIENCE = 20  # seconds; a server that is warming up may be slow to answer
_TRIES = 5


def home() -> Path:
    """The folder of this user's settings. The function XlrHome in XlrServer.bas follows the same rule.

    Not under AppData: Python from the Microsoft Store writes there to a private copy that Excel cannot see.
    """
    return Path(os.environ.get("XLRISK_HOME") or Path(os.environ.get("USERPROFILE") or Path.home(), ".xlrisk"))


def connection_file() -> Path:
    return home() / "server.txt"


@dataclass(frozen=True)
class Connection:
    port: int
    token: str

    @classmethod
    def load(cls) -> "Connection | None":
        try:
            port, token = connection_file().read_text("ascii").split()
            return cls(int(port), token)
        except (OSError, ValueError):
            return None

    def _post(self, route: str, secret: str) -> str:
        try:
            with closing(http.client.HTTPConnection(HOST, self.port, timeout=_PATIENCE)) as client:
                client.request("POST", route, f"xlrisk {FORMAT_VERSION} {secret}")
                return client.getresponse().read(200).decode("ascii", "replace")
        except (OSError, OverflowError, http.client.HTTPException):
            return ""

    def ask(self, route: str) -> str | None:
        """The server's answer to a request without data. As a workbook does, this first has it complete the token."""
        challenge, rest = self.token[:CHALLENGE_LENGTH], self.token[CHALLENGE_LENGTH:]
        if not rest or self._post("/hello", challenge) != rest:
            return None
        status, _, answer = self._post(route, self.token).partition("\n")
        return answer[1:] if status == "ok" else None

    def publish(self) -> None:
        save(connection_file(), f"{self.port} {self.token}\r\n".encode("ascii"), private=True)

    def withdraw(self) -> None:
        """Windows refuses while another program reads the file. One that stays is harmless, thanks to /hello."""
        for _ in range(_TRIES):
            with suppress(PermissionError):
                if Connection.load() == self:
                    connection_file().unlink(missing_ok=True)
                return
            time.sleep(0.1)


def running_version() -> str | None:
    """The version of this user's server, if it answers."""
    connection = Connection.load()
    return connection.ask("/status") if connection else None


def stop_server() -> bool:
    """Whether there was one to stop. The file of one that was killed goes too."""
    if not (connection := Connection.load()):
        return False
    was_running = connection.ask("/stop") is not None
    connection.withdraw()
    return was_running
