"""Headless Chromium with no way out of the machine, and JupyterLab in it."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import expect

from book._ext.source import ROOT

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
LAB = "book._ext.lab"
PATIENCE = 300  # Seconds, for a chapter on a busy machine.


def chromium():
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else ["chromium", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def jupyterlab(folder, *, plain=False):
    """Start JupyterLab in `folder`/lab, and give the address of a file there, with {} for its path.

    It starts as for `make lab`, or if `plain`, as it does for anyone who has installed it.
    """
    with socket.create_server(("127.0.0.1", 0)) as free:
        port, token = free.getsockname()[1], secrets.token_hex()
    options = [f"--port={port}", "--ServerApp.port_retries=0"]
    options += ["--ip=127.0.0.1", "--no-browser", "--allow-root", "--expose-app-in-browser"]
    options += ["--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    private = {f"JUPYTER_{name}_DIR": str(folder / name) for name in ("CONFIG", "RUNTIME")}
    environment = os.environ | private | {"JUPYTER_TOKEN": token}
    environment.setdefault("VINECORE_STUDY", "eastern-us")
    if plain:
        command, start = [sys.executable, "-m", "jupyterlab", *options], folder / "lab"
    else:
        command, start = [sys.executable, "-m", LAB, f"--folder={folder / 'lab'}", *options], ROOT
    with (folder / "log.txt").open("w") as log:
        server = subprocess.Popen(command, cwd=start, env=environment, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in (said := (folder / "log.txt").read_text()):
            assert server.poll() is None and time.monotonic() < deadline, said
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/lab/tree/{{}}?token={token}&reset"
    finally:
        server.terminate()
        server.wait()


def run_all(page):
    """Choose "Run All Cells" in the open notebook, and wait for its last value."""
    page.set_default_timeout(1000 * PATIENCE)
    idle = page.locator("#jp-main-statusbar").get_by_text("| Idle")
    idle.wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    prompts = page.locator(".jp-CodeCell .jp-InputPrompt")
    expect(prompts.first).to_have_text(re.compile(r"\d"), timeout=1000 * PATIENCE)
    expect(prompts.filter(has_text="*")).to_have_count(0, timeout=1000 * PATIENCE)
    idle.wait_for()
    waiting = page.locator(".jp-MarkdownCell .myst span:not(.katex *)", has_text=re.compile("^…$"))
    expect(waiting).to_have_count(0, timeout=60_000)


def command(page, name):
    """Carry out one of JupyterLab's commands, and wait until it is done."""
    page.evaluate("async name => { await jupyterapp.commands.execute(name); }", name)
