"""The inside of a solve, for tests of single kernels."""

import math

import numpy as np

from paretoshop.bounds import lower_bounds
from paretoshop.budget import Budget
from paretoshop.choice import Chooser
from paretoshop.files import request_from
from paretoshop.model import Model
from paretoshop.shop import Shop
from paretoshop.workspace import Workspace
from paretoshop_schemas.validation import objectives_of


def workspace(document, objectives=None, seed=0):
    request, _ = request_from(document, "test")
    model = Model(Shop(request), objectives or objectives_of(request))
    budget = Budget(0, math.inf, 10**12)
    return Workspace(model, Chooser(model, None), lower_bounds(model), budget, np.random.default_rng(seed))
