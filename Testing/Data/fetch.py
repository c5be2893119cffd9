#!/usr/bin/env python3
"""Fetches the public files of manifest.tsv, and checks each against its SHA-256. Sound files are not fetched again."""

import argparse
import csv
import hashlib
import sys
import urllib.request
from pathlib import Path

HERE = Path(__file__).resolve().parent


def fetch(address: str, sha256: str, target: Path) -> None:
    if target.is_file() and hashlib.sha256(target.read_bytes()).hexdigest() == sha256:
        return
    with urllib.request.urlopen(address, timeout=30) as response:
        content = response.read()
    if hashlib.sha256(content).hexdigest() != sha256:
        raise OSError("its SHA-256 is not that of the manifest")
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(target.name + ".part")
    partial.write_bytes(content)
    partial.replace(target)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=HERE.parents[1] / "build" / "data",
        help="default: build/data, where the tests look",
    )
    parser.add_argument("--copy", type=Path, help="take the files from this folder, in place of their addresses")
    options = parser.parse_args()
    with open(HERE / "manifest.tsv", newline="") as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    for row in rows:
        address = (options.copy / row["file"]).resolve().as_uri() if options.copy else row["address"]
        try:
            fetch(address, row["sha256"], options.folder / row["file"])
        except OSError as error:
            print(f"cannot fetch {address}: {error}", file=sys.stderr)
            return 1
    print(f"{len(rows)} files are in {options.folder}; manifest.tsv has their licences")
    return 0


if __name__ == "__main__":
    sys.exit(main())
