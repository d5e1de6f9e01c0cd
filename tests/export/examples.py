"""A lopsided state, its samples and an estimate by each method."""

from functools import cache

import homotomo as ht
from homotomo.methods.recipe import Recipe

STATE = ht.states.Coherent(0.7, rotation=0.6)
RECIPES = (
    Recipe("series", {"L": 5.0, "N": 6, "M": 12, "shrink": False}),
    Recipe("backprojection", {"kc": 5.5}),
    Recipe("maxlik", {"cutoff": 5, "efficiency": 0.9}),
)


@cache
def measured():
    data = STATE.sample(4000, seed=3)
    return data, [recipe.fit(data) for recipe in RECIPES]
