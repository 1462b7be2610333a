"""Runs the installed commands as a user would."""

import asyncio
import os
import sys
from pathlib import Path
from typing import NamedTuple

SCRIPTS = Path(sys.executable).parent


class Done(NamedTuple):
    code: int
    out: str
    err: str


async def start(home, *args, program="rerank", env=None, **options):
    return await asyncio.create_subprocess_exec(
        SCRIPTS / program,
        *map(str, args),
        env=os.environ | {"RERANK_HOME": str(home.path), "PYTHONUNBUFFERED": "1"} | (env or {}),
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.PIPE,
        **options,
    )


async def finish(process):
    out, err = await asyncio.wait_for(process.communicate(), 120)
    assert b"Traceback" not in err, err.decode()
    return Done(process.returncode, out.decode(), err.decode())


async def rerank(home, *args, **options):
    return await finish(await start(home, *args, **options))
