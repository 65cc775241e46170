"""The instants at which a file's jobs arrived, and its tasks became ready, started and ended."""

from fjlib.errors import InputError, InputValueError

from .._logs.tasks import Tasks
from ._options import Options
from ._sheet import Sheet
from ._values.forms import Instants
from ._values.instants import Group, read_instants

TaskInstants = dict[str, Instants]  # by the argument that names the column: ready, start or end


def task_instants(sheet: Sheet, options: Options) -> TaskInstants:
    group = _of_tasks(sheet, options)
    return _record(sheet, options, group, read_instants(sheet, options, group))


def arrivals_and_instants(sheet: Sheet, options: Options) -> tuple[int, Instants, TaskInstants]:
    """The arrivals' column and instants, and the tasks' instants if they can be read."""
    named = {"arrival": options.arrival, "ready": options.ready, "start": options.start}
    column = next(sheet.find(name, key) for key, name in named.items() if name is not None)
    arrivals, tasks = Group([column], "timestamp_unit"), _of_tasks(sheet, options)
    groups = [tasks] if column in tasks.columns else [arrivals, tasks]
    try:
        read = read_instants(sheet, options, *groups)
    except InputError as error:
        is_needed = options.duration is None or options.ready is not None
        if is_needed or column in tasks.columns:
            raise
        came = read_instants(sheet, options, arrivals)[column]  # which raises its own errors
        sheet.cautions.append(f"{error}. Until then, no replay can be checked against the file")
        return column, came, {}
    return column, read[column], _record(sheet, options, tasks, read)


def with_record(
    sheet: Sheet, tasks: Tasks, options: Options, came: Instants, record: TaskInstants
) -> Tasks:
    """The tasks, but without their instants if those cannot be set beside the arrivals."""
    bare = tasks.without_instants()
    if not record:
        return bare
    if any(one.start != came.start for one in record.values()):
        problem = (
            f"only one of arrival= and {next(iter(options.task_instants.values()))!r} holds dates; "
            "for times of day, pass date= with the column that dates them"
        )
        if options.ready is not None:
            fix = "or leave out arrival= to take each job's first ready time"
            raise InputValueError(f"{sheet.origin}: {problem}, {fix}")
        sheet.doubt(f"{problem}. Until then, no replay can be checked against the file")
        return bare
    if lacking := tasks.lack_instants().sum():
        sheet.doubt(
            f"{lacking:,} tasks have a duration but no start or end, so no replay can be checked "
            "against the file; fill them in, or leave them out with without="
        )
        return bare
    return tasks


def _of_tasks(sheet: Sheet, options: Options) -> Group:
    columns = [sheet.find(name, argument) for argument, name in options.task_instants.items()]
    by_unit = options.duration is None and (options.unit or not options.timestamp_unit)
    return Group([*dict.fromkeys(columns)], "unit" if by_unit else "timestamp_unit")


def _record(
    sheet: Sheet, options: Options, tasks: Group, read: dict[int, Instants]
) -> TaskInstants:
    record = {key: read[sheet.find(name, key)] for key, name in options.task_instants.items()}
    if len({(one.start, one.in_seconds) for one in record.values()}) > 1:
        raise InputValueError(
            f"{sheet.origin}: the columns {[*options.task_instants.values()]} are not on one "
            "clock; for times of day, pass date= with the column that dates them, and for plain "
            f"numbers pass {tasks.argument}="
        )
    return record
