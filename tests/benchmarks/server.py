"""A language server of any make, behind a blocking client."""

import json
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Message = dict[str, Any]


class Server:
    def __init__(self, command: list[str | Path], root: Path) -> None:
        started = time.perf_counter()
        self.process = subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.last_id = 0
        self.uri, self.text, self.version = "", "", 0
        reply = self.request("initialize", {"processId": None, "rootUri": root.as_uri(), "capabilities": {}})
        self.startup = time.perf_counter() - started
        sync = reply["capabilities"]["textDocumentSync"]
        self.is_incremental = (sync["change"] if isinstance(sync, dict) else sync) == 2
        self.send({"method": "initialized", "params": {}})

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()

    def send(self, message: Message) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def wait_for(self, is_wanted: Callable[[Message], bool]) -> Message:
        assert self.process.stdout
        length = 0
        while line := self.process.stdout.readline():
            if line.lower().startswith(b"content-length:"):
                length = int(line.split(b":")[1])
            elif not line.strip():
                message: Message = json.loads(self.process.stdout.read(length))
                if "method" in message and "id" in message:
                    self.send({"id": message["id"], "result": None})
                if is_wanted(message):
                    return message
        raise RuntimeError("the server ended")

    def request(self, method: str, params: Message) -> Any:
        self.last_id += 1
        self.send({"id": self.last_id, "method": method, "params": params})
        return self.wait_for(lambda message: "method" not in message and message["id"] == self.last_id)["result"]

    def open(self, path: Path, text: str) -> None:
        self.uri, self.text, self.version = path.as_uri(), text, 1
        document = {"uri": self.uri, "languageId": "scheme", "version": 1, "text": text}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": document}})

    def close(self) -> None:
        self.send({"method": "textDocument/didClose", "params": {"textDocument": {"uri": self.uri}}})

    def position(self, offset: int) -> Message:
        return {"line": self.text.count("\n", 0, offset), "character": offset - self.text.rfind("\n", 0, offset) - 1}

    def place(self, offset: int) -> Message:
        return {"textDocument": {"uri": self.uri}, "position": self.position(offset)}

    def replace(self, old: str, new: str) -> None:
        start = self.text.index(old)
        self.splice(start, start + len(old), new)

    def splice(self, start: int, end: int, new: str) -> None:
        change = {"range": {"start": self.position(start), "end": self.position(end)}, "text": new}
        self.text, self.version = self.text[:start] + new + self.text[end:], self.version + 1
        changes = [change if self.is_incremental else {"text": self.text}]
        document = {"uri": self.uri, "version": self.version}
        self.send({"method": "textDocument/didChange", "params": {"textDocument": document, "contentChanges": changes}})

    def hover(self, snippet: str) -> str:
        return json.dumps(self.request("textDocument/hover", self.place(self.text.index(snippet))))

    def pull_diagnostics(self) -> None:
        self.request("textDocument/diagnostic", {"textDocument": {"uri": self.uri}})

    def await_diagnostics(self) -> None:
        self.wait_for(lambda message: message.get("method") == "textDocument/publishDiagnostics")

    def megabytes(self, field: str) -> float:
        found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())
        assert found
        return int(found[1]) / 1024
