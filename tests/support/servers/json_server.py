"""json-server: a bare JSON array, with its total in a header."""

import json
from contextlib import contextmanager

from tests.support.servers.launch import cached, diamonds, free_port, npm_installed, serving


@contextmanager
def json_server():
    """Gives the host:port. The table is at /diamonds, to be asked with `_page` and `_limit`."""

    def build(folder):
        (folder / "db.json").write_text(json.dumps({"diamonds": diamonds()}))

    script = npm_installed("json-server", "json-server@0.17.4") / "json-server" / "lib" / "cli" / "bin.js"
    data, port = cached("diamonds-json", (), build) / "db.json", free_port()
    command = ["node", script, data, "--host", "127.0.0.1", "--port", port, "--read-only", "--quiet"]
    with serving(command, f"http://127.0.0.1:{port}/diamonds/1"):
        yield f"127.0.0.1:{port}"
