"""Find WebKitGTK, or install it. It is the engine of every browser on an iPhone."""

import os
import shutil
import sys
from pathlib import Path

from selenium import webdriver

from tests.support.packages import can_install, install

PACKAGES = ("webkit2gtk-driver", "xvfb", "xauth", "fonts-liberation")


def find():
    """The browser, if its driver and a virtual screen are there too."""
    if not (shutil.which("WebKitWebDriver") and shutil.which("xvfb-run")):
        return None
    found = [*Path("/usr/lib").glob("*/webkit2gtk-4.*/MiniBrowser")]
    return str(max(found)) if found else None


def launch():
    if not (path := find()) or "DISPLAY" not in os.environ:
        raise RuntimeError("WebKit needs a browser and a screen. Run `make webkit`.")
    options = webdriver.WebKitGTKOptions()
    options.binary_location = path
    options.add_argument("--automation")
    service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"))
    return webdriver.WebKitGTK(options=options, service=service)


if __name__ == "__main__" and not find():
    if not can_install():
        sys.exit(f"Install these Debian packages first: {' '.join(PACKAGES)}")
    install(*PACKAGES)
