"""Prefect flows and tasks. The entry points are `flows.plan.plan_flow` and `flows.study.study_flow`."""

import os

from railroster.shadowing import check_shadowing

check_shadowing()

# Prefect reads these when it is imported, and each server that starts from here inherits them.
os.environ.update(DO_NOT_TRACK="1", PREFECT_SERVER_ANALYTICS_ENABLED="false")
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "120")
