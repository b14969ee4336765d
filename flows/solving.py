"""The pipeline's loop with each stage as a task. The whole solve and each stage are cached by content."""

import logging
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import timedelta
from functools import partial
from typing import Any

from prefect import get_run_logger, task
from prefect.exceptions import MissingContextError
from prefect.transactions import get_transaction

from data.budget import Budget
from data.errors import InputError
from data.model.plan import Options, Plan
from data.model.results import Status
from data.model.scenario import Scenario
from flows.digest import digest
from flows.files import failed, literal, value_of
from pipeline.loop import make_plan
from pipeline.stages import Stages

CACHE_LIFE = timedelta(days=30)


def solve(scenario: Scenario, options: Options, budget: Budget, earlier: Plan | None = None) -> Plan:
    def work() -> Plan:
        return make_plan(scenario, options, budget, earlier=earlier, stages=_StageTasks(options).stages(), progress=log)

    return _run("solve", "solve", digest("solve", scenario, options, earlier), work)


def log(message: str) -> None:
    """To the task run that is under way, if there is one."""
    with suppress(MissingContextError):
        return get_run_logger().info("%s", message)
    logging.getLogger("railroster").info("%s", message)


@dataclass
class _StageTasks:
    """Each task run is named by its stage, and by how often that has been called."""

    options: Options
    calls: Counter[str] = field(default_factory=Counter)

    def stages(self) -> Stages:
        plain = Stages()
        return replace(plain, **{f.name: partial(self._call, f.name, getattr(plain, f.name)) for f in fields(plain)})

    def _call(self, name: str, stage: Callable[..., Any], *arguments: Any, budget: Budget, **keywords: Any) -> Any:
        self.calls[name] += 1
        limits = (self.options.time_limit, self.options.work_limit, self.options.seed)
        # Data only: a callback does not change the result.
        content = {key: value for key, value in keywords.items() if not callable(value)}
        key = digest(name, self.calls["roster"], limits, arguments, content)
        return _run(name, f"{name} {self.calls[name]}", key, partial(stage, *arguments, budget=budget, **keywords))


def _run(name: str, run_name: str, key: str, work: Callable[[], Any]) -> Any:
    return value_of(_cached.with_options(name=name, task_run_name=literal(run_name))(key, work))


@task(
    cache_key_fn=lambda context, given: f"railroster-{given['key']}", cache_expiration=CACHE_LIFE, persist_result=True
)
def _cached(key: str, work: Callable[[], Any]) -> Any:
    """The arguments travel inside `work`, where Prefect neither copies nor searches them."""
    try:
        result = work()
    except InputError as error:
        return failed(error)
    status = getattr(result, "status", None)
    log(f"Result: {status or 'done'}")
    for conflict in getattr(result, "conflicts", ()):
        log(conflict.cause)
    if status is Status.NOT_FOUND and (transaction := get_transaction()):
        _forget(transaction)
    return result


def _forget(transaction: Any) -> None:
    """A time-out proves nothing, and its stages may have led to it: the next run tries them all again."""
    transaction.write_on_commit = False
    for child in transaction.children:
        _forget(child)
