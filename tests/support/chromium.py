"""Find Chromium, or install it. `make test` runs this first, so browser tests never skip."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support.packages import can_install, install

NAMES = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def find(playwright):
    """The CHROMIUM variable, then the PATH, then Playwright's own download."""
    candidates = [os.environ.get("CHROMIUM"), *map(shutil.which, NAMES)]
    candidates.append(playwright.chromium.executable_path)
    return next((path for path in candidates if path and Path(path).exists()), None)


def launch(playwright):
    if not (path := find(playwright)):
        raise RuntimeError("Chromium is missing. Run `make test`, which installs it.")
    return playwright.chromium.launch(executable_path=path, args=QUIET)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        if not find(playwright) and can_install():
            install("chromium", "fonts-liberation")
        elif not find(playwright):
            subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
        launch(playwright).close()
