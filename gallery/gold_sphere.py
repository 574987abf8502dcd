"""A gold sphere in water, lit by a plane wave and by a molecule beside it.

The gold is that of Johnson and Christy (1972), from refractiveindex.info. It needs the extra `materials`.
"""

import numpy as np
from matplotlib.figure import Figure

import scatres
from gallery.checks import Check, pointwise
from gallery.exact import mie
from gallery.pictures import REFERENCE

# In nm: the sphere's radius, and the dipole's height above it.
RADIUS, GAP = 40, 10
WATER, TOL = 1.33, 1e-5
# Of Mie's series. The dipole's terms fall slowly, and the next is below 1e-7.
MULTIPOLES = 55


def run(figure: Figure) -> list[Check]:
    gold = scatres.read_material("Au/Johnson")
    ball = scatres.Obstacle(scatres.Disk(RADIUS), permittivity=gold)
    problem = scatres.Problem([ball], "vector", space="axisymmetric", unit="nm", background=WATER)
    lit, emitted = (
        scatres.scatter(problem, source=source, band=("400 nm", "900 nm"), tol=TOL, resonances=False)
        for source in (scatres.PlaneWave(), scatres.Dipole((0, 0, RADIUS + GAP), direction=(0, 0, 1)))
    )
    print(lit, emitted, sep="\n\n")

    microns, n, k = np.transpose(gold.source.table.rows)
    permittivity = (np.interp(lit.wavelength / 1000, microns, n + 1j * k) / WATER) ** 2
    x, area = 2 * np.pi * WATER * RADIUS / lit.wavelength, np.pi * RADIUS**2
    scattering, extinction = mie.efficiencies(x, permittivity, MULTIPOLES)
    whole, radiated = mie.radial_dipole(x, permittivity, 1 + GAP / RADIUS, MULTIPOLES)

    curves = {
        "extinction": (lit.extinction / area, extinction),
        "scattering": (lit.cross_section / area, scattering),
        "Purcell factor": (emitted.purcell, whole),
        "radiated power": (emitted.cross_section, radiated),
    }
    left, right = figure.subplots(1, 2)
    for ax, (name, (found, exact)) in zip((left, left, right, right), curves.items(), strict=True):
        ax.plot(lit.wavelength, found, label=name)
        ax.plot(lit.wavelength[::6], exact[::6], **REFERENCE | {"ms": 4})
    left.set(title="a plane wave", ylabel="cross section / πr²")
    right.set(title=f"a radial dipole, {GAP} nm away", ylabel="power over that in water")
    for ax in (left, right):
        ax.plot([], [], label="Mie's series", **REFERENCE | {"ms": 4})
        ax.set(xlabel="wavelength (nm)", xlim=(400, 900), ylim=(0, None))
        ax.legend(frameon=False)
    return [Check(f"{name} against Mie's series", pointwise(*both), TOL) for name, both in curves.items()]
