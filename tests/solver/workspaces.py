"""The inside of a solve, for tests of single kernels."""

import math

import numpy as np

from paretoshop.analysis.bounds import lower_bounds
from paretoshop.model.model import Model
from paretoshop.pareto.selection import Selector
from paretoshop.readers import request_from
from paretoshop.search.budget import Budget
from paretoshop.search.workspace import Workspace
from paretoshop_schemas.codec.validation import objectives_of


def workspace(document, objectives=None, seed=0):
    request, _ = request_from(document, "test")
    model = Model(request, objectives or objectives_of(request))
    budget = Budget(0, math.inf, 10**12)
    return Workspace(
        model,
        Selector(model, request.preference if objectives is None else None),
        lower_bounds(model),
        budget,
        np.random.default_rng(seed),
    )
