"""Reads a Dask array a second time. Chunks shared with a first pass would all be held until that pass had ended.

dask.graph_manipulation.bind is meant for this, but loses keys of the graphs that rechunking makes.
"""

import uuid
import warnings
from typing import Any

import dask.array as da
from dask.core import flatten
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Alias, DataNode, Task, TaskRef


def replay(array: Any, after: Any, shared_prefix: str) -> Any:
    """A copy of the array's tasks, which start once the one chunk of `after` is computed.

    Data in the graph, persisted chunks, and the layers whose names have the prefix are not made again.
    """
    try:
        # Dask has no public way to turn a graph's tuples into tasks.
        from dask._task_spec import convert_legacy_graph
    except ImportError:
        warnings.warn(
            "this Dask holds every chunk until the survey ends; to save memory, give order= and floor=",
            RuntimeWarning,
            stacklevel=2,
        )
        return array
    graph = array.__dask_graph__()
    original = dict(graph)
    nodes = convert_legacy_graph(original)
    token = uuid.uuid4().hex
    shared = {name for name in graph.layers if str(name).startswith(shared_prefix)}
    outputs = list(flatten(array.__dask_keys__()))

    layer: dict[Any, Any] = {}
    renamed: dict[Any, Any] = {}
    waiting = list(outputs)
    while waiting:
        key = waiting.pop()
        name, *index = key if isinstance(key, tuple) else (key,)
        if key in renamed or name in shared:
            continue
        if key in nodes and not isinstance(nodes[key], DataNode):
            renamed[key] = (f"{name}-{token}", *index) if index else f"{name}-{token}"
            waiting.extend(nodes[key].dependencies)
        elif key in original:
            layer[key] = original[key]

    (signal,) = flatten(after.__dask_keys__())
    for key, new in renamed.items():
        node = nodes[key].substitute(renamed, key=new)
        is_first = not any(needed in renamed for needed in nodes[key].dependencies)
        layer[new] = Task(new, _first, node, TaskRef(signal)) if is_first else node
    name = f"{array.name}-{token}"
    for key in outputs:
        if key not in renamed:
            new = (name, *key[1:])
            layer[new] = Alias(new, key)

    merged = HighLevelGraph.merge(graph, after.__dask_graph__())
    dependencies = {**merged.dependencies, name: {after.name, *shared}}
    return da.Array(HighLevelGraph({**merged.layers, name: layer}, dependencies), name, array.chunks, meta=array)


def _first(value: Any, signal: object) -> Any:
    return value
