"""Zarr to Zarr on a dask.distributed cluster of two worker processes, on loopback."""

import os
import signal
import time

import dask.array as da
import jdti
import numpy as np
import pytest
import zarr
from distributed import Client, LocalCluster
from samples import flawed_components

pytestmark = pytest.mark.heavy

WORKER_BYTES = 400 * 2**20
CHUNK = (32, 128, 64, 6)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    options["local_directory"] = str(tmp_path_factory.mktemp("workers"))
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=WORKER_BYTES, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_persisted_chunks(client):
    six = flawed_components()
    held = (da.from_array(six, (10, 9, 18, 6)) * 2).persist()
    np.testing.assert_array_equal(jdti.smooth(held).compute(), jdti.smooth(six * 2))
    np.testing.assert_array_equal(jdti.mean([held[::-1], held]).compute(), jdti.mean([(six * 2)[::-1], six * 2]))


def test_a_volume_beyond_the_workers_memory_survives_a_kill(client, tmp_path):
    """JDTI_TEST_CLUSTER_SLABS sets the size, in slabs of 24 MiB."""
    slabs = int(os.environ.get("JDTI_TEST_CLUSTER_SLABS", 34))
    slab = np.tile(flawed_components((32, 32, 32)), (2, 4, 4, 1))
    source = zarr.create_array(
        tmp_path / "in.zarr", shape=(64 * slabs, 128, 128, 6), chunks=CHUNK, dtype="f4", compressors=None
    )
    for index in range(slabs):
        source[64 * index : 64 * (index + 1)] = slab * (1 + index)
    assert source.nbytes > 2 * WORKER_BYTES

    smooth = jdti.smooth(da.from_zarr(source), 1)
    target = zarr.create_array(tmp_path / "out.zarr", shape=source.shape, chunks=CHUNK, dtype="f4", compressors=None)
    stored = client.compute(smooth.store(target, lock=False, compute=False))
    deadline = time.monotonic() + 600
    while target.nchunks_initialized < target.nchunks / 4 and not stored.done():
        assert time.monotonic() < deadline
        time.sleep(0.02)
    victim = next(iter(client.run(os.getpid).values()))
    os.kill(victim, signal.SIGKILL)
    assert target.nchunks_initialized < target.nchunks
    stored.result(timeout=600)
    assert victim not in client.run(os.getpid).values()

    np.testing.assert_array_equal(target[...], jdti.smooth(source[...], 1))
    for array in source, target:
        array.resize((0, *array.shape[1:]))
