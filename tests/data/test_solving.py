import threading
from itertools import combinations

import pytest
from ortools.sat.python.cp_model import CpModel

from data.budget import Budget, cancellation
from data.model.results import Status
from data.solving import search


def golomb_ruler(marks):
    """Easy to solve, and for many marks hopeless to prove."""
    model = CpModel()
    at = [model.new_int_var(0, 4 * marks**2, "") for _ in range(marks)]
    gaps = []
    for left, right in combinations(at, 2):
        gaps.append(model.new_int_var(1, 4 * marks**2, ""))
        model.add(gaps[-1] == right - left)
    model.add_all_different(gaps)
    model.minimize(at[-1])
    return model


def test_an_optimum_is_proven():
    result = search(golomb_ruler(4), Budget(60))
    assert (result.status, result.solver.objective_value) == (Status.OPTIMAL, 6)


def test_a_spent_budget_proves_nothing():
    assert search(golomb_ruler(4), Budget(0)).status == Status.NOT_FOUND


def test_patience_ends_a_search_that_no_longer_improves():
    assert search(golomb_ruler(15), Budget(3600), patience=0.01).status == Status.FEASIBLE


def test_cancelling_stops_the_search_and_is_not_a_result():
    event = threading.Event()
    token = cancellation.set(event)
    threading.Timer(0.2, event.set).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            search(golomb_ruler(20), Budget(3600))
    finally:
        cancellation.reset(token)


def test_a_repeatable_search_pays_no_heed_to_the_clock():
    budget = Budget(0.1, repeatable=True)
    patient, hasty = (search(golomb_ruler(9), budget, patience=p, has_incumbent=True).solver for p in (None, 0))
    assert (hasty.objective_value, hasty.num_branches) == (patient.objective_value, patient.num_branches)
