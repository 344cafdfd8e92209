"""The system's Chromium, and a JupyterLab of our own on the loopback interface."""

import json
import os
import shutil
import subprocess
import sys
import time
import urllib.request
from contextlib import ExitStack, contextmanager, suppress

import pytest

PATIENCE = 180  # seconds; only a failing test on a busy machine ever waits this long
BROWSERS = (
    "chromium",
    "chromium-browser",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)
QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # Keep every cell in the page.
}


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("PITCHEDU_REQUIRE_BROWSER"):
        report.outcome = "failed"
        report.longrepr = f"PITCHEDU_REQUIRE_BROWSER is set, but this was {report.longrepr[2]}"
    return report


# Not for the whole session: Playwright holds the thread's event loop, which Jupyter's clients need.
@pytest.fixture(scope="module")
def chromium():
    """`chromium(*flags)` starts the browser and gives a page in it."""
    chosen = os.environ.get("PITCHEDU_CHROMIUM")
    names = [chosen] if chosen else ["google-chrome", *BROWSERS]
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("no Chromium or Chrome found; PITCHEDU_CHROMIUM can name the program")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright, ExitStack() as stack:

        def launch(*flags):
            browser = playwright.chromium.launch(executable_path=program, args=[*QUIET, *flags])
            stack.callback(browser.close)
            page = browser.new_context(viewport={"width": 1280, "height": 1000}).new_page()
            page.set_default_timeout(PATIENCE * 1000)
            return page

        yield launch


@pytest.fixture(scope="module")
def jupyterlab(tmp_path_factory):
    """`jupyterlab(folder, *options)` runs `pitchedu lab`, and gives the server's own details."""
    with ExitStack() as stack:
        yield lambda *call: stack.enter_context(_serve(tmp_path_factory.mktemp("jupyter"), *call))


@contextmanager
def _serve(home, folder, *options):
    for name, values in SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    (home / "config/labconfig").mkdir(parents=True)
    (home / "config/labconfig/page_config.json").write_text('{"buildCheck": false}')
    places = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    environment = os.environ | {name: str(home / place) for name, place in places.items()}
    command = [
        *(sys.executable, "-m", "pitchedu", "lab", str(folder), "--no-browser", "--port=0"),
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *options,
    ]
    log, details = home / "server.log", None
    with log.open("w") as output:
        server = subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in log.read_text(errors="replace"):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        details = json.loads(next(home.glob("runtime/jpserver-*.json")).read_text())
        yield details | {"log": log.read_text(errors="replace")}
    finally:
        if details:  # On Windows a signal would stop the launcher, and leave the server running.
            url = f"{details['url']}api/shutdown?token={details['token']}"
            with suppress(OSError, subprocess.TimeoutExpired):
                direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                direct.open(url, data=b"", timeout=30).close()
                server.wait(30)
        server.kill()
        server.wait()
