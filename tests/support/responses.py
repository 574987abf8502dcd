"""Print a number from each study of responses, for comparing runs on different numbers of ranks."""

import json

import numpy as np

import scatres
from scatres import Disk, Obstacle
from scatres.results.plain import listed

PROBLEM = scatres.Problem(
    [
        Obstacle(Disk(0.6), index=2 + 0.05j),
        Obstacle(Disk(0.15, center=(0.2, 0)), admittance=0.2),
        Obstacle(Disk(0.3, center=(1.2, 0.3)), boundary="soft"),
    ],
    "TM",
)
POINTS = [(-0.3, 0.1), (0.7, 0.5), (4.0, 0.0)]


def dented(depth, sharpness=2500, boundary="hard"):
    def outline(t):
        radius = 1 - depth * np.exp(sharpness * (np.cos(t - 1) - 1))
        return radius * np.cos(t), radius * np.sin(t)

    return scatres.Problem([Obstacle(scatres.Curve(outline), boundary=boundary)])


def values():
    fixed = {"degree": 3, "mesh_size": 0.5, "modes": 8}
    sweep = scatres.scatter(PROBLEM, np.linspace(1, 2.2, 90), scatres.PlaneWave(20), **fixed)
    found = [sweep.cross_section, sweep.absorption, sweep.resonances.k, scatres.expansion(sweep).residues(10)]
    found += [mode(POINTS) ** 2 for mode in scatres.modes(sweep.resonances)]
    found.append(scatres.sensitivity(sweep.resonances, "obstacle.2.radius"))
    for source in (scatres.PointSource((-0.2, 0.2)), scatres.NeumannData(lambda x, normal, k: x[0])):
        result = scatres.scatter(PROBLEM, 1.5, source, **fixed)
        found += [result.field(POINTS)[0], result.far_field(30), result.absorption]
    adapted = scatres.scatter(scatres.Problem([Obstacle(Disk())]), np.linspace(0.3, 1, 90), tol=1e-7)
    found += [adapted.cross_section, adapted.resonances.k]
    piston = scatres.NeumannData(lambda x, normal, k: x[0] > 0.9)
    found.append(scatres.scatter(adapted.problem, 1.0, piston, 1e-4).cross_section)
    spectrum = scatres.solve(dented(0), (0.2, 1, -1, 0), 1e-9)
    # A small dent moves k little, and its derivative counts against k.
    found.append(spectrum.k + scatres.sensitivity(spectrum, dented, at=0))
    return np.concatenate([np.ravel(part) for part in (*found, *in_space())])


def in_space():
    fixed, points = {"degree": 2, "modes": 6, "resonances": False}, [(0.1, 0.2, 0.3), (0.5, 1, 0), (3, 2, 1)]
    glass = scatres.Problem([Obstacle(Disk(), index=1.5 + 0.1j)], "vector", space="axisymmetric")
    light = scatres.scatter(glass, [0.6, 0.7], scatres.PlaneWave(50, 20, (1, 1j)), **fixed)
    ball = scatres.Problem([Obstacle(Disk())], space="axisymmetric")
    sound = scatres.scatter(ball, 1.0, scatres.NeumannData(lambda x, normal, k: 1 + x[1]), **fixed)
    dipole = scatres.scatter(glass, [0.6, 0.7], scatres.Dipole((0, 0, 1.4), (1, 0, 1)), **fixed)
    emitted = dipole.purcell, dipole.field(points)
    return light.absorption, light.far_field(100, 70), light.field(points), sound.field(points[1:]), *emitted


if __name__ == "__main__":
    numbers = values()
    from mpi4py import MPI

    every = MPI.COMM_WORLD.gather(listed(numbers))
    if every:
        print(json.dumps(every))
