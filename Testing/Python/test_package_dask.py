"""Dask arrays stay lazy, and give the in-memory result whatever their chunks."""

import dask
import dask.array as da
import jdti
import numpy as np
import pytest
from samples import flawed_components, flawed_tensors

SHAPE = (19, 17, 18)
# The scale varies along x, so that a floor found chunk by chunk would differ.
SIX = flawed_components(SHAPE, order="lower") * np.geomspace(0.05, 4, 19, dtype=np.float32)[:, None, None, None]
MASK = np.random.default_rng(1).random(SHAPE) > 0.2
MEANS = np.random.default_rng(2).normal(0, 0.03, (*SHAPE, 3))


@pytest.fixture(autouse=True)
def one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def refuse_to_compute(*arguments, **options):
    raise AssertionError("the call was not lazy")


def random_chunks(shape, random):
    """Of uneven lengths, some of one voxel and some of none."""
    return tuple(
        tuple(np.diff([0, *np.sort(random.integers(0, n + 1, random.integers(3))), n]).tolist()) for n in shape
    )


def assert_equal(lazy, expected):
    assert isinstance(lazy, da.Array)
    assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
    np.testing.assert_array_equal(lazy.compute(), expected, strict=True)


OPERATIONS = {
    "smooth": lambda to: jdti.smooth(to(SIX), (2.5, 1, 0), spacing=(2, 1, 3)),
    "smooth wider than the image": lambda to: jdti.smooth(to(SIX), 30, mask=to(MASK)),
    "smooth with all given": lambda to: jdti.smooth(to(SIX), radius=2, floor=1e-4, order="lower", mask=MASK),
    "smooth matrices": lambda to: jdti.smooth(to(flawed_tensors())),
    "smooth a slice": lambda to: jdti.smooth(to(SIX[:, :, 2].copy()), floor=1e-4),
    "downsample": lambda to: jdti.downsample(to(SIX), (2, 3, 4), min_coverage=0.6, mask=to(MASK)),
    "downsample to a voxel": lambda to: jdti.downsample(to(SIX), 50),
    "antialias": lambda to: jdti.downsample(to(SIX), (2, 5, 1), antialias=True),
    "normals": lambda to: jdti.downsample(to(SIX), 2, antialias=True, means=to(MEANS), center="jfr"),
    "probabilities": lambda to: jdti.smooth(to((MEANS * 100).astype(int)), kind="probability"),
    "mean": lambda to: jdti.mean([to(SIX), to(flawed_tensors()), SIX[::-1]], (1, 2, 3), dispersion=True, mask=MASK),
    "mean of a stack": lambda to: jdti.mean(to(np.stack([SIX, SIX[::-1]])), min_coverage=1),
    "smooth an expression": lambda to: jdti.smooth(np.concatenate([to(SIX)[:7], to(SIX)[7:]]) + to(SIX)[::-1]),
    "denoise": lambda to: jdti.denoise(to(SIX), noise=0.3),
    "denoise at the level found": lambda to: jdti.denoise(to(SIX), mask=to(MASK)),
    "metrics": lambda to: tuple(jdti.metrics(to(SIX), ["fa", "v1"], floor="auto").values()),
}


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.heavy) for seed in (1, 2))])
@pytest.mark.parametrize("name", OPERATIONS)
def test_any_chunks_give_the_same_bits(name, seed):
    random = np.random.default_rng([seed, len(name)])
    with dask.config.set(scheduler=refuse_to_compute):
        lazy = OPERATIONS[name](lambda array: da.from_array(array, random_chunks(array.shape, random)))
    expected = OPERATIONS[name](np.asarray)
    for pair in zip(lazy, expected, strict=True) if isinstance(expected, tuple) else [(lazy, expected)]:
        assert_equal(*pair)


@pytest.mark.parametrize("chunks", [(1, -1, -1), (-1, 8, 17), (9, 9, 9)])
def test_regular_chunks_stay_regular(chunks):
    """As to_zarr needs them."""
    lazy = da.from_array(SIX, (*chunks, 6))
    for operation in lambda a: jdti.smooth(a, 1), lambda a: jdti.downsample(a, 2, antialias=True):
        result = operation(lazy)
        assert all(len(set(lengths[:-1])) <= 1 and lengths[-1] <= lengths[0] for lengths in result.chunks)
        assert_equal(result, operation(SIX))


def test_calls_chain_and_differ():
    lazy = da.from_array(SIX, 10)
    assert_equal(jdti.downsample(jdti.smooth(lazy), 2), jdti.downsample(jdti.smooth(SIX), 2))
    assert_equal(jdti.smooth(lazy, 1) - jdti.smooth(lazy, 1.01), jdti.smooth(SIX, 1) - jdti.smooth(SIX, 1.01))


def test_one_floor_beyond_the_exact_median():
    large = np.tile(SIX, (4, 4, 4, 1)) * np.random.default_rng(0).uniform(1, 2, (76, 68, 72, 1))
    assert jdti.auto_floor(da.from_array(large, (30, 40, 50, 6))) == jdti.auto_floor(large)


@pytest.mark.parametrize(("options", "reads"), [({}, 2), ({"order": "lower", "floor": 1e-4}, 1)])
def test_chunks_are_read_again_and_not_held(options, reads):
    log = []

    class Store:
        shape, dtype, ndim = SIX.shape, SIX.dtype, SIX.ndim

        def __getitem__(self, key):
            log.append(key[0].start)
            return SIX[key]

    lazy = da.from_array(Store(), (5, -1, -1, -1), name=False, meta=SIX[:0])
    jdti.smooth(lazy, **options).compute()
    assert [sorted(log[first : first + 4]) for first in range(0, len(log), 4)] == [[0, 5, 10, 15]] * reads

    log.clear()
    jdti.smooth(jdti.smooth(jdti.smooth(lazy, **options), **options), **options).compute()
    assert len(log) == 4 * (1 + 3 * (reads - 1)), "each call adds one pass, and repeats none of the earlier ones"


def test_errors():
    lazy = da.from_array(SIX, 10)
    with dask.config.set(scheduler=refuse_to_compute):
        with pytest.raises(ValueError, match="compute_chunk_sizes"):
            jdti.smooth(lazy[lazy[:, 0, 0, 0] > 0])
        with pytest.raises(ValueError, match="no such center"):
            jdti.smooth(lazy, kind="probability", center="euclidean")
    with pytest.raises(ValueError, match="another unit"):
        jdti.mean([lazy, lazy * 1e3], floor=0, order="lower").compute()
    with pytest.raises(ValueError, match="cannot tell the order"):
        jdti.smooth(-lazy).compute()


def test_a_dask_without_its_private_converter_gives_the_same_result(monkeypatch):
    values = np.random.default_rng(0).normal([1, 0, 0, 1, 0, 1], 0.1, (8, 8, 8, 6))
    with monkeypatch.context() as patch, pytest.warns(RuntimeWarning, match="to save memory"):
        patch.delattr("dask._task_spec.convert_legacy_graph")
        lazy = jdti.smooth(da.from_array(values, (4, 4, 4, 6)))
    np.testing.assert_array_equal(lazy.compute(), jdti.smooth(values))
