"""Measures Zarr-to-Zarr throughput on two worker processes of one thread, and scales it to 3016x3392x3993 tensors.

Build the targets jdti and jdtiPython first. The volume is all foreground, and is written to TMPDIR.
"""

import argparse
import math
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import zarr
from distributed import Client, LocalCluster
from python_calls import phantom

EDGE = 128
LARGE = (3016, 3392, 3993)


def peak_megabytes() -> float:
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) / 1024


def write_input(build: Path, folder: Path, chunks: int, compressors: Any) -> Path:
    brain = phantom(build, Path(tempfile.mkdtemp(dir=folder)), (EDGE,) * 3)
    chunk = np.random.default_rng(0).choice(brain[brain.any(axis=-1)], (EDGE,) * 3)
    path = folder / "in.zarr"
    shape = (EDGE * chunks,) * 3 + (6,)
    store = zarr.create_array(path, shape=shape, chunks=chunk.shape, dtype="f4", compressors=compressors)
    for index in np.ndindex((chunks,) * 3):
        store.blocks[index] = chunk
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--chunks", type=int, default=4, help=f"along each axis, of {EDGE} voxels each")
    parser.add_argument("--memory", default="1GB", help="for each worker")
    parser.add_argument("--uncompressed", action="store_true", help="in place of Zarr's default, Zstandard")
    options = parser.parse_args()
    sys.path.insert(0, str(options.build.resolve() / "python"))
    import jdti

    jobs = {
        "Read alone": lambda x: x[::EDGE, ::EDGE, ::EDGE],
        "`downsample(x, 4, floor=, order=)`": lambda x: jdti.downsample(x, 4, floor=7e-5, order="upper"),
        "`downsample(x, 4)`": lambda x: jdti.downsample(x, 4),
        "`smooth(x, 1, floor=, order=)`": lambda x: jdti.smooth(x, 1, floor=7e-5, order="upper"),
    }
    compressors = None if options.uncompressed else "auto"
    with tempfile.TemporaryDirectory() as folder:
        source = da.from_zarr(write_input(options.build, Path(folder), options.chunks, compressors))
        voxels = math.prod(source.shape[:3])
        print(f"{source.shape}: {source.nbytes / 1e9:.1f} GB\n")
        print("| Job | Clock, s | Workers' processors, s | Peak of a worker, MB | Processor hours at full size |")
        print("|---|---|---|---|---|")
        for name, job in jobs.items():
            local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": folder}
            with (
                LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=options.memory, **local) as cluster,
                Client(cluster) as client,
            ):
                job(source[:8, :8, :8]).compute()
                start, used = time.perf_counter(), sum(client.run(time.process_time).values())
                result = job(source)
                form = {"shape": result.shape, "chunks": result.chunksize, "dtype": "f4", "compressors": compressors}
                result.store(zarr.create_array(Path(folder) / "out.zarr", overwrite=True, **form), lock=False)
                elapsed = time.perf_counter() - start
                used = sum(client.run(time.process_time).values()) - used
                peak = max(client.run(peak_megabytes).values())
            hours = used * math.prod(LARGE) / voxels / 3600
            print(f"| {name} | {elapsed:.1f} | {used:.1f} | {peak:.0f} | {hours:.1f} |", flush=True)


if __name__ == "__main__":
    main()
