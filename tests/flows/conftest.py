import socket

import pytest


@pytest.fixture(scope="session")
def api():
    """A real `prefect server start` on loopback. Yields its client, and points all flows and children at it.

    All of it runs behind a proxy that answers nobody, as a firm's would not reach this machine's loopback.
    """
    with socket.socket() as deaf, pytest.MonkeyPatch.context() as patch:
        deaf.bind(("127.0.0.1", 0))
        patch.setenv("HTTP_PROXY", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        from prefect.client.orchestration import get_client

        from flows.server import prefect_api

        with prefect_api(), get_client(sync_client=True) as client:
            yield client
