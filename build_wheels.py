"""Builds wheels for Windows, macOS and Linux, all on one machine.

It needs `pip install hatchling ziglang`. docs/platforms.md says what the wheels run on.
"""

import argparse
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from hatch_build import PLATFORM_VARIABLE, PLATFORMS, ROOT


def build_wheel(tag: str, folder: Path) -> bool:
    """Build one wheel and print its path. Return whether that worked."""
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder.resolve()]
    environment = os.environ | {PLATFORM_VARIABLE: tag}
    return subprocess.run(command, cwd=ROOT, env=environment).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tags", nargs="*", metavar="TAG", help=f"any of {', '.join(PLATFORMS)}")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", metavar="FOLDER")
    options = parser.parse_args()
    tags = list(dict.fromkeys(options.tags or PLATFORMS))
    if unknown := [tag for tag in tags if tag not in PLATFORMS]:
        parser.error(f"no platform is named {unknown[0]}; choose from {', '.join(PLATFORMS)}")
    options.output.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        built = list(pool.map(lambda tag: build_wheel(tag, options.output), tags))
    if failed := [tag for tag, worked in zip(tags, built, strict=True) if not worked]:
        sys.exit(f"no wheel was built for {', '.join(failed)}")


if __name__ == "__main__":
    main()
