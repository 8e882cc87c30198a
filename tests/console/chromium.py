"""Finds the browser for the console's tests. As a program, it fails if there is none."""

import os
import shutil
import sys

MISSING = "Chromium is not on PATH, and BEACHMARK_TEST_CHROMIUM does not name it"
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def find():
    named = os.environ.get("BEACHMARK_TEST_CHROMIUM")
    return next(filter(None, map(shutil.which, [named] if named else _NAMES)), None)


if __name__ == "__main__":
    print(find() or sys.exit(MISSING))
