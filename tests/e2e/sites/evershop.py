"""EverShop, a React shop, with a PostgreSQL server of its own and every tenth diamond in stock."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.servers import diamonds
from tests.support.servers.launch import cached, free_port, run, serving

PACKAGES = ("@evershop/evershop@2.2.1", "concat-stream")
COMMAND = "node_modules/@evershop/evershop/dist/bin/evershop.js"

# EverShop listens on every interface, and has no setting for that.
LOOPBACK_ONLY = """
const { Server } = require("node:net");
const listen = Server.prototype.listen;
Server.prototype.listen = function (port, ...rest) {
  return listen.call(this, Number(port), "127.0.0.1", ...rest.filter((each) => typeof each === "function"));
};
"""

# It also starts workers, which would outlive it.
NO_ORPHANS = """
const parent = process.ppid;
setInterval(() => process.ppid === parent || process.kill(process.pid, "SIGKILL"), 200).unref();
"""


def stock():
    return diamonds()[::10]


def postgres_folder():
    """Where initdb is, or None. Debian keeps it off the path."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return found and Path(found).resolve().parent


@contextmanager
def evershop():
    """Gives the host:port. The diamonds are at /women."""
    with _postgres() as database_port:
        port = free_port()
        settings = {
            "DB_HOST": "127.0.0.1",
            "DB_PORT": database_port,
            "DB_NAME": "postgres",
            "DB_USER": "shop",
        }
        settings |= {"DB_PASSWORD": "unused", "DB_SSLMODE": "disable", "PORT": port}
        settings |= {"EVERSHOP_HOME_URL": f"http://127.0.0.1:{port}", "NODE_OPTIONS": "-r ./loopback.cjs"}
        variables = [f"{name}={value}" for name, value in settings.items()]

        def build(folder):
            (folder / "package.json").write_text('{"type": "module"}')
            (folder / "loopback.cjs").write_text(LOOPBACK_ONLY)
            for name in ("media", "public", "config"):
                (folder / name).mkdir()
            run(
                "npm", "install", "--prefix", folder, "--ignore-scripts", "--no-audit", "--no-fund", *PACKAGES
            )
            run("env", "-C", folder, *variables, "node", COMMAND, "build")

        folder = cached("evershop", (PACKAGES, LOOPBACK_ONLY), build)
        (folder / "orphans.cjs").write_text(NO_ORPHANS)
        variables.append("NODE_OPTIONS=-r ./loopback.cjs -r ./orphans.cjs")
        with serving(
            ["env", "-C", folder, *variables, "node", COMMAND, "start"], f"http://127.0.0.1:{port}/women"
        ):
            _fill(database_port)
            yield f"127.0.0.1:{port}"


@contextmanager
def _postgres():
    user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root

    def tool(name, *arguments):
        command = [postgres_folder() / name, "-D", data, *arguments]
        subprocess.run(command, user=user, cwd=data, check=True, stdout=subprocess.DEVNULL)

    with tempfile.TemporaryDirectory() as data:
        if user:
            shutil.chown(data, user)
        port = free_port()
        tool("initdb", "-U", "shop", "--auth=trust", "--encoding=UTF8", "--no-sync")
        tool("pg_ctl", "start", "-o", f"-h 127.0.0.1 -p {port} -k {data} -F")
        try:
            yield port
        finally:
            tool("pg_ctl", "stop", "-m", "immediate")


def _fill(port):
    rows = ", ".join(f"('{diamond['id']}', {diamond['price']})" for diamond in stock())
    script = f"""
        update product set category_id = null;
        insert into product (sku, price, weight, category_id, group_id, status, visibility)
            select sku, price, 1, 2, 1, true, true from (values {rows}) as stock (sku, price);
        insert into product_description (product_description_product_id, name, url_key)
            select product_id, 'Diamond ' || sku, 'diamond-' || sku from product where category_id = 2;
        insert into product_inventory (product_inventory_product_id, qty, manage_stock, stock_availability)
            select product_id, 1, false, true from product where category_id = 2;
        analyze;
    """
    command = [postgres_folder() / "psql", "-h", "127.0.0.1", "-p", str(port), "-U", "shop", "postgres"]
    subprocess.run([*command, "-q", "-v", "ON_ERROR_STOP=1"], input=script, text=True, check=True)
