"""The three examples of the paper, with its settings."""

import math

import numpy as np
from scipy.special import h1vp

from scatres.problem.array_types import Complex
from scatres.problem.geometry.shapes import Disk, LShape, Square
from scatres.problem.obstacles import Obstacle, Problem
from scatres.problem.region import Region
from scatres.results.paper import SPLIT, Example
from scatres.solvers.contour.passes import labelled
from scatres.solvers.eigenpairs import Progress, clusters
from scatres.studies.converge.study import refinement_table
from scatres.studies.shared.request import job_for

REGION = Region(0.0, 4.0, -4.0, 0.0)
MESHES, MESH_SIZE, MODES = 5, math.pi / 25, 20
# Each obstacle, and the radius of Γ_R.
EXAMPLES = {"disk": (Disk, 1.25), "square": (Square, 0.85), "lshape": (LShape, 0.85)}
# The zeros of H_n' lie about 1 apart, so Newton's method reaches each from a grid of this spacing.
SPACING, NEWTON_STEPS = 0.4, 40


def run_example(name: str, solver: str, progress: Progress) -> Example:
    shape, radius = EXAMPLES[name]
    problem = Problem([Obstacle(shape())])
    settings = {"degree": 1, "mesh_size": MESH_SIZE, "modes": MODES, "radius": radius, "solver": solver}
    job = job_for(problem, REGION, None, labelled(progress, f"{name}, "), settings)
    return Example(name, refinement_table(job, "h", MESHES, plain=True))


def exact_disk_poles() -> Complex:
    """The zeros of H_n'(k) in the region, by |k|; those of n > 0 twice."""
    re, im = (np.arange(low + SPACING / 2, high, SPACING) for low, high in (REGION[:2], REGION[2:]))
    poles = []
    for n in range(MODES + 1):
        k = np.add.outer(re, 1j * im).ravel()
        with np.errstate(all="ignore"):
            for _ in range(NEWTON_STEPS):
                step = h1vp(n, k) / h1vp(n, k, 2)
                k -= step
        k = k[(np.abs(step) < 1e-12) & REGION.encloses(k)]
        poles += [k[group[0]] for group in clusters(k, SPLIT * np.abs(k))] * (2 if n else 1)
    return np.array(sorted(poles, key=abs))
