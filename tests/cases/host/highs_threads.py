"""python highs_threads.py before|after|alone: a user's own HiGHS model, with two threads."""

import sys
import time

import highspy
import numpy as np

import swapcheck
from swapcheck.impl.arrays.lp import minimise


def own():
    h = highspy.Highs()
    h.setOptionValue("output_flag", False)
    h.setOptionValue("threads", 2)
    x = h.addVariable(lb=1)
    h.minimize(x)
    print("user's model:", h.getModelStatus())


if sys.argv[1] == "before":
    own()
print("min x, x >= 1:", minimise(np.ones(1), np.ones((1, 1)), np.ones(1)))
if len(sys.argv) > 2:
    f = swapcheck.read_ballots(sys.argv[2])
    t = time.time()
    r = swapcheck.margin("stv-scottish", f.election, f.seats, time_limit=20)
    print("margin", r.lower, r.upper, f"{time.time() - t:.1f} s")
if sys.argv[1] == "after":
    own()
