"""The types of the flows' parameters, from which Prefect's UI builds its form."""

import os
from typing import Annotated

from pydantic import BeforeValidator, Field

from data.io.limits import HORIZON_DAYS

Location = Annotated[str, BeforeValidator(lambda value: os.fspath(value) if isinstance(value, os.PathLike) else value)]
Limit = Annotated[float, Field(gt=0)]
Seed = Annotated[int, Field(ge=0, lt=2**31)]
Days = Annotated[int, Field(ge=0, le=HORIZON_DAYS)]
