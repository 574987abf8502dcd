"""Real jobs, each with its picture and a check against an exact or published value. See docs/gallery.md.

A job is a module with a function `run(figure)`, which solves, draws on the figure and returns its checks.
"""

JOBS = (
    "helmholtz",
    "bottle",
    "microcavity",
    "avoided_crossing",
    "photonic_crystal",
    "silver_sphere",
    "gold_sphere",
    "bowl",
    "hexagons",
    "triangle",
)
