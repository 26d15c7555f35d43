"""Install what the tests need and pip cannot give: a Chromium, and nginx where apt can."""

import os
import shutil
import subprocess
import sys

from tests.harness import find_chromium


def main() -> None:
    packages = {"chromium-headless-shell": find_chromium(), "nginx-light": shutil.which("nginx")}
    missing = [name for name, found in packages.items() if not found]
    if missing and hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        for name in missing:
            subprocess.run(["apt-get", "install", "-qqy", name], check=False, env=environment)
    if not find_chromium():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    main()
