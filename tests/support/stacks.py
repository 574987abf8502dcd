"""Exact resonances of concentric disks and spheres at any order, for any contrast; and random such stacks.

Bessel functions enter as ratios and logarithms, so that orders of hundreds do not overflow. The orders that
have roots are picked out by the argument principle, and nothing of the package's own laws is used.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import hankel1e, jve

from scatres import Disk, Obstacle, Problem
from scatres.problem.materials.accumulation import around
from scatres.problem.region import Region

HIGHEST, SIDE = 400, 300


def _bessel(z, highest, base):
    """For J and for H, of the orders base + n: the logarithm, and the logarithmic derivative."""
    orders = base + np.arange(highest + 1)[:, None]
    down, up, ratio = *np.empty((2, highest + 1, len(z)), complex), 0 * z
    for n in range(highest + 30 + int(1.2 * abs(z).max()), -1, -1):
        ratio = 1 / (2 * (base + n + 1) / z - ratio)
        down[min(n, highest)] = ratio
    up[0] = hankel1e(base + 1, z) / hankel1e(base, z)
    for n in range(1, highest + 1):
        up[n] = 2 * (base + n) / z - 1 / up[n - 1]
    firsts = np.log(jve(base, z)) + abs(z.imag), np.log(hankel1e(base, z)) + 1j * z
    return [
        (
            np.cumsum(np.vstack([first - base * np.log(z), np.log(ratios[:-1])]), axis=0),
            (orders - base) / z - ratios,
        )
        for first, ratios in zip(firsts, (down, up), strict=True)
    ]


def _permittivity(given, k):
    if not isinstance(given, dict):
        return given + 0 * k
    eps = given["infinity"] - sum(t["plasma"] ** 2 / (k * (k + 1j * t["damping"])) for t in given["drude"])
    for t in given.get("lorentz", ()):
        eps = eps + t["strength"] * t["center"] ** 2 / (t["center"] ** 2 - k * (k + 1j * t["damping"]))
    return eps


@dataclass
class Stack:
    """From the core out, the `radii` and the keywords of the obstacles. The core may have an admittance."""

    radii: list
    layers: list
    polarization: str | None = None
    sphere: bool = False

    def problem(self):
        obstacles = [Obstacle(Disk(r), **own) for r, own in zip(self.radii, self.layers, strict=True)]
        return Problem(obstacles[::-1], self.polarization, space="axisymmetric" if self.sphere else "plane")

    def _medium(self, layer, k, magnetic):
        """The index and the coefficient a."""
        if "permittivity" not in layer:
            return 1 / layer.get("sound_speed", 1) + 0 * k, 1 / layer.get("density", 1)
        eps = _permittivity(layer["permittivity"], k)
        index = np.sqrt(eps + 0j)
        return np.where((index * k).imag < 0, -index, index), 1 / eps if magnetic else 1

    def logarithm(self, k, highest, magnetic):
        """Of the determinant, with a row for each order. It has no poles but those of a permittivity."""
        base, riccati = 0.5 * self.sphere, self.polarization == "vector"

        def waves(index, a, r):
            pair = _bessel(index * k * r, highest, base)
            return [(log, a * (index * k * slope + riccati / r)) for log, slope in pair]

        outer = [*self.layers[1:], {}]
        if "admittance" in self.layers[0]:
            a = self._medium(outer[0], k, magnetic)[1]
            value, flux, scale = 1, -1j * k * self.layers[0]["admittance"] * a, 0
        else:
            index, a = self._medium(self.layers[0], k, magnetic)
            (scale, flux), value = waves(index, a, self.radii[0])[0], 1
            scale = scale - np.arange(highest + 1)[:, None] * np.log(index)
        for layer, inner, rim in zip(outer, self.radii, self.radii[1:], strict=False):
            medium = self._medium(layer, k, magnetic)
            ((j0, pj), (h0, ph)), ((j1, qj), (h1, qh)) = waves(*medium, inner), waves(*medium, rim)
            first, second = value * ph - flux, (flux - value * pj) * np.exp(h1 - h0 - j1 + j0)
            value, flux = (first + second) / (ph - pj), (first * qj + second * qh) / (ph - pj)
            scale = scale + j1 - j0
        log, slope = waves(1, 1, self.radii[-1])[1]
        if "admittance" in self.layers[0]:
            scale = scale + np.arange(highest + 1)[:, None] * np.log(k)
        return scale + log + np.log(value * slope - flux)

    def _roots_in(self, box, magnetic):
        corners = box.contour()
        k = np.linspace(corners, np.roll(corners, -1), SIDE).T.ravel()
        phases = np.unwrap(self.logarithm(k, HIGHEST, magnetic).imag, axis=1)
        counts = np.round((phases[:, -1] - phases[:, 0]) / (2 * np.pi)).astype(int)
        counts[0] *= self.polarization != "vector"
        assert not counts[-20:].any()
        for n in np.flatnonzero(counts):
            z = np.add.outer(
                np.linspace(box.re0, box.re1, 8 + 6 * counts[n]),
                1j * np.linspace(box.im0, min(box.im1, 0), 4),
            ).ravel()
            with np.errstate(all="ignore"):
                for _ in range(30):
                    here, beside = np.split(self.logarithm(np.append(z, z + 1e-8), max(n, 1), magnetic)[n], 2)
                    step = np.nan_to_num(1e-8 / np.expm1(beside - here))
                    z = z - step / np.maximum(1, 5 * abs(step) / box.width)
                    z = np.where(box.holds(z, box.width), z, box.middle)
            z = z[(abs(step) < 1e-11) & box.holds(z)]
            z = [root for i, root in enumerate(z) if (abs(root - z[:i]) > 1e-8).all()]
            assert len(z) == counts[n], (n, z, counts[n])
            yield from z * (2 * n + 1 if self.sphere else 1 + (n > 0))

    def roots(self, region, left_out=()):
        """By multiplicity. The region must keep clear of k = 0."""
        region, kinds = (
            Region(*region),
            {"vector": (False, True), "TE": (True,)}.get(self.polarization, (False,)),
        )
        holes = [hole._replace(im1=np.inf) if hole.im1 >= 0 else hole for hole in left_out]
        boxes = around(region._replace(im1=region.im1 or 0.1 * region.width), holes)
        return np.array([k for box in boxes for magnetic in kinds for k in self._roots_in(box, magnetic)])


def random_stack(seed):
    """A stack, and a region in which it has a few dozen resonances at most. Six families take turns."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def glass(highest=12.0):
        return {"permittivity": between(1.2, highest)}

    def fluid():
        return {"density": between(1e-3, 1e3), "sound_speed": between(0.25, 4)}

    family, count = seed % 6, int(random.integers(1, 4))
    # A thinner shell of a dispersive metal takes minutes.
    thinnest = 0.1 if family == 5 else 0.01
    radii = np.cumprod([1, *(1 - between(thinnest, 0.6) for _ in range(count - 1))])[::-1].tolist()
    sphere, low = family in (1, 3, 5), between(0.5, 3)
    region = (low, low + 1.2, -1, 0)
    if family in (0, 1):
        return Stack(radii, [fluid() for _ in radii], None, sphere), region
    if family in (2, 3):
        # Over a heavy coat, too, the wall's own wave is about this many times shorter than those in the bulk.
        grip = between(1, 6 if sphere else 60)
        layers = [{"admittance": grip * (between(1e-4, 0.1) - 1j)}, *(fluid() for _ in radii[1:])]
        return Stack(radii, layers, None, sphere), (low, low + 2 / grip, -0.2, 0)
    layers = [glass(4.0 if sphere else 12.0) for _ in radii]
    metal = int(random.integers(count))
    if family == 4:
        neighbour = layers[metal + 1]["permittivity"] if metal + 1 < count else 1.0
        layers[metal] = {"permittivity": -neighbour * (1 + between(0.02, 10)) + 1j * between(1e-4, 1e-2)}
        return Stack(radii, layers, "TE"), (2 * low, 2 * low + 0.5, -0.3, 0)
    plasma = between(1, 3)
    drude = [{"plasma": plasma, "damping": between(0.005, 0.03) * plasma}]
    lorentz = [{"strength": between(0.3, 1.5), "center": plasma * between(0.7, 1), "damping": 0.1 * plasma}]
    layers[metal] = {"permittivity": {"infinity": between(1, 6), "drude": drude, "lorentz": lorentz}}
    return Stack(radii, layers, "vector", True), (0.12 * plasma, 0.27 * plasma, -0.04 * plasma, 0)
