"""A network or a replay from plain data, as written in the file for `make report`.

A law is a mapping of its class and its arguments, such as ``{law: Gamma, shape: 2, rate: 3}``;
``{law: scipy.lognorm, s: 1}`` goes through `from_scipy`. Nothing is evaluated as code.
"""

import inspect
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from fjlib import joint, laws
from fjlib.errors import InputTypeError, InputValueError
from fjlib.network import Network

from .files import read_arrivals, read_log, read_tasks
from .replays import Replay, replay
from .tabulation import from_scipy

_LAWS = {
    law.__name__: law
    for law in (*laws.Law.__subclasses__(), laws.Erlang, *joint.JointLaw.__subclasses__())
    if law.__module__ in (laws.__name__, joint.__name__)
}


def build_law(spec: Any) -> Any:
    """The law that a mapping describes.

    Returns
    -------
    fjlib.Law or fjlib.JointLaw
        For a list, a list of them. Numbers pass through.

    Examples
    --------
    >>> from fjplan import settings
    >>> settings.build_law({"law": "Gamma", "shape": 2, "rate": 4}).mean
    0.5
    """
    if isinstance(spec, list):
        return [build_law(item) for item in spec]
    if not isinstance(spec, Mapping):
        return spec
    name = str(spec.get("law"))
    arguments = {key: build_law(value) for key, value in spec.items() if key != "law"}
    if name in _LAWS:
        return _call(_LAWS[name], **arguments)
    from scipy import stats  # slow to load

    family: Any = getattr(stats, name.removeprefix("scipy."), None)
    if not (
        name.startswith("scipy.") and isinstance(family, stats.rv_continuous | stats.rv_discrete)
    ):
        raise InputValueError(
            f"{dict(spec)} needs a 'law' among {', '.join(_LAWS)}, "
            "or a scipy.stats law such as scipy.lognorm"
        )
    try:
        frozen = family(**arguments)
    except TypeError:
        raise InputValueError(
            f"{name} takes {family.shapes or 'no shape'}, loc and scale, not {', '.join(arguments)}"
        ) from None
    return from_scipy(frozen)


def build_network(
    arrivals: Mapping[str, Any],
    tasks: Mapping[str, Any],
    rates: Any = None,
    join: int | None = None,
    names: Any = None,
    folder: str | Path = ".",
    servers: Any = None,
) -> Network:
    """``arrivals`` and ``tasks`` each hold a ``use`` law, or else a ``file`` and ``read`` options.

    Relative paths start from ``folder``.

    Returns
    -------
    fjlib.Network
        The network that they describe.

    Examples
    --------
    >>> from fjplan import settings
    >>> law = {"law": "Exponential", "mean": 1}
    >>> settings.build_network({"use": law}, {"use": [law]}, rates=[2]).loads
    array([0.5])
    """

    def law_of(what: str, spec: Mapping[str, Any], read: Callable[..., Any]) -> Any:
        if not isinstance(spec, Mapping) or set(spec) - {"use", "file", "read"}:
            raise InputValueError(
                f"{what} takes the keys file, read and use, not {spec!r}; write a law under use"
            )
        if spec.get("use") is not None:
            return build_law(spec["use"])
        if not spec.get("file"):
            raise InputValueError(f"{what} needs a file, or a law under use")
        return _read(read, what, spec, folder)

    return Network(
        law_of("arrivals", arrivals, read_arrivals),
        law_of("tasks", tasks, read_tasks),
        rates,
        join,
        names,
        servers,
    )


def build_replay(
    log: Mapping[str, Any],
    rates: Any = None,
    join: int | None = None,
    names: Any = None,
    folder: str | Path = ".",
    servers: Any = None,
) -> Replay:
    """``log`` holds a ``file``, and under ``read`` the arguments of `read_log`.

    It may also hold ``servers``, from a station's name in the file to its number of servers. The
    argument ``servers`` replaces those. Either may be "recorded", for ``log.recorded_servers``.

    Returns
    -------
    fjplan.Replay
        The replay of that log.

    Examples
    --------
    >>> from fjplan import settings
    >>> read = {"job": "job", "arrival": "created", "station": "task", "duration": "seconds"}
    >>> log = {"file": "extras/data/synthetic-example.csv", "read": read}
    >>> len(settings.build_replay(log).names)
    4
    """
    if (
        not isinstance(log, Mapping)
        or not log.get("file")
        or set(log) - {"file", "read", "servers"}
    ):
        raise InputValueError(f"log takes the keys file, read and servers, not {log!r}")
    recorded = _read(read_log, "log", log, folder)
    if servers is None:
        servers = _by_name(log.get("servers"), recorded.names)
    if isinstance(servers, str) and servers == "recorded":
        servers = recorded.recorded_servers
        if servers is None:
            raise InputValueError(
                "servers: recorded needs the tasks' starts or ends, on the arrivals' clock; name "
                "them under read, or give the numbers of servers"
            )
    return replay(recorded if names is None else recorded._renamed(names), rates, join, servers)


def _by_name(servers: Any, names: tuple[str, ...]) -> Any:
    if not isinstance(servers, Mapping):
        return servers
    counts = {str(name): count for name, count in servers.items()}
    if unknown := [name for name in counts if name not in names]:
        raise InputValueError(
            f"servers under log names {unknown[0]!r}, but the stations are {list(names[:30])}; "
            "correct it, or set it to null for one server each"
        )
    return [counts.get(name, 1) for name in names]


def _read(
    reader: Callable[..., Any], what: str, spec: Mapping[str, Any], folder: str | Path
) -> Any:
    file, options = spec["file"], spec.get("read") or {}
    if not isinstance(file, str | PathLike):
        raise InputTypeError(f"the file under {what} must be one path, not {file!r}")
    if not isinstance(options, Mapping):
        raise InputTypeError(f"read under {what} must be like {{job: id}}, not {options!r}")
    return _call(reader, Path(folder) / file, **options)


def _call(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    signature = inspect.signature(function)
    try:
        signature.bind(*arguments, **options)
    except TypeError as error:
        names = [*signature.parameters][len(arguments) :]
        accepted = ", ".join(name for name in names if not name.startswith("_"))
        raise InputValueError(f"{function.__name__}: {error}; it takes {accepted}") from None
    return function(*arguments, **options)
