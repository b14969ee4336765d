"""Prefect flows and tasks. The entry points are `flows.plan.plan_flow` and `flows.study.study_flow`."""

import os

from railroster.shadowing import check_shadowing

check_shadowing()

# Prefect reads these when it is imported, and each server that starts from here inherits them.
os.environ.update(DO_NOT_TRACK="1", PREFECT_SERVER_ANALYTICS_ENABLED="false")
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "120")
# A proxy cannot reach a server on this machine's loopback.
if (_direct := os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")) != "*":
    _hosts = dict.fromkeys(filter(None, (*_direct.split(","), "127.0.0.1", "localhost")))
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(_hosts)
