#!/usr/bin/env python3
"""Gives score.py's class to .sol files that exist already.

Reads a JSON list of {"nl": PATH, "best": TEXT, "sols": [PATH, ...]} and prints a list of lists of classes.
Where "best" is empty, the best objective among the feasible answers stands in for it.
"""
import json
import math
import sys

sys.dont_write_bytecode = True
from score import checker, classify


def check(nl, sol):
    try:
        return checker.check(nl, sol)
    except (OSError, ValueError, LookupError):
        return None


def judge(model):
    results = [check(model["nl"], sol) for sol in model["sols"]]
    feasible = [r for r in results if r and classify(r, "")[0] == "feasible" and math.isfinite(r["objective"])]
    best = model["best"]
    if not best and feasible:
        best = (max if feasible[0]["sense"] == "max" else min)(r["objective"] for r in feasible)
    return [classify(result, best)[0] if result else "failed" for result in results]


json.dump([judge(model) for model in json.load(sys.stdin)], sys.stdout)
