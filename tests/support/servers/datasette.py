"""Datasette: an HTML table paged by cursor, with the same search as JSON."""

import sqlite3
from contextlib import closing, contextmanager

from tests.support.servers.launch import cached, diamonds, free_port, pip_installed, serving

SCHEMA = """create table diamonds (id integer primary key, carat real, cut text, color text, clarity text,
    depth real, "table" real, price integer, x real, y real, z real)"""


def diamonds_database():
    """The SQLite file that Datasette serves, for asking SQL the same question."""

    def build(folder):
        with closing(sqlite3.connect(folder / "d.db")) as database, database:
            database.execute(SCHEMA)
            rows = [tuple(diamond.values()) for diamond in diamonds()]
            database.executemany(f"insert into diamonds values ({', '.join('?' * 11)})", rows)

    return cached("diamonds", SCHEMA, build) / "d.db"


@contextmanager
def datasette():
    """Gives the host:port. The table is at /d/diamonds and /d/diamonds.json."""
    python, port = pip_installed("datasette", "datasette==0.65.7"), free_port()
    command = [python, "-m", "datasette", "serve", diamonds_database(), "-h", "127.0.0.1", "-p", port]
    # A busy machine must not make a count time out, and suggesting facets is most of a page's cost.
    settings = ["--setting", "sql_time_limit_ms", "60000", "--setting", "suggest_facets", "off"]
    with serving(command + settings, f"http://127.0.0.1:{port}/-/versions.json"):
        yield f"127.0.0.1:{port}"
