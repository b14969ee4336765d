"""Every feature at once. `mixed.py` runs more seeds."""

import pytest

from tests.builders import first_quick
from tests.calendar.mixed import journey


@pytest.mark.parametrize("seed", first_quick(4, (0, 4, 5, 9, 3, 35)))
def test_a_plan_its_sequel_and_a_replan_keep_every_rule(seed, tmp_path):
    assert journey(seed, tmp_path) == ("replanned", ())


@pytest.mark.parametrize("seed", (7, 9, 13, 17, 21))
def test_so_they_do_with_trains_of_several_units(seed, tmp_path):
    assert journey(seed, tmp_path, trains=True) == ("replanned", ())
