"""Downsamples a Zarr volume of tensors, of shape (x, y, z, 6), on a Dask cluster, a few chunks at a time."""

import argparse
from contextlib import ExitStack

import dask.array as da
import jdti
from distributed import Client, LocalCluster


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("target")
    parser.add_argument("--factor", type=int, default=2)
    parser.add_argument("--order", choices=["upper", "lower", "diagonal"], help="default: detected")
    parser.add_argument("--floor", type=float, default=None, help="default: found in a first pass")
    parser.add_argument("--scheduler", help="the address of a running cluster; default: two workers on this machine")
    parser.add_argument("--memory", default="2GB", help="for each worker on this machine")
    options = parser.parse_args()

    with ExitStack() as stack:
        cluster = options.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=2, threads_per_worker=1, memory_limit=options.memory, host="127.0.0.1", dashboard_address=None
            )
        )
        stack.enter_context(Client(cluster))
        tensors = da.from_zarr(options.source)
        floor = jdti.auto_floor(tensors, order=options.order) if options.floor is None else options.floor
        coarse = jdti.downsample(tensors, options.factor, order=options.order, floor=floor)
        coarse.to_zarr(options.target)
    print(f"{tensors.shape} became {coarse.shape}, with the floor {floor:.3g}")


if __name__ == "__main__":
    main()
