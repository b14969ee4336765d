"""Keeps every test, and each process that one starts, off the network and out of the user's Prefect profile."""

import atexit
import os
import shutil
import tempfile
from uuid import uuid4

import pytest

for name in [name for name in os.environ if name.upper().startswith(("PREFECT_", "AWS_", "NO_PROXY", "HTTP_PROXY"))]:
    del os.environ[name]
_home = tempfile.mkdtemp(prefix="railroster-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
os.environ.update(
    DO_NOT_TRACK="1",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    PREFECT_HOME=_home,
    AWS_ACCESS_KEY_ID="test",
    AWS_SECRET_ACCESS_KEY="test",
    AWS_DEFAULT_REGION="us-east-1",
    AWS_EC2_METADATA_DISABLED="true",
)


@pytest.fixture(scope="session")
def s3_endpoint():
    """A stand-in for S3 on loopback, with one bucket: `railway`."""
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    endpoint = f"127.0.0.1:{server.get_host_and_port()[1]}"
    boto3.client("s3", endpoint_url=f"http://{endpoint}", region_name="us-east-1").create_bucket(Bucket="railway")
    yield endpoint
    server.stop()


@pytest.fixture
def s3(s3_endpoint):
    """Gives the URI of a name in a folder that is this test's own."""
    folder = uuid4().hex
    return lambda name: f"s3://railway/{folder}/{name}?endpoint_override={s3_endpoint}&scheme=http&region=us-east-1"
