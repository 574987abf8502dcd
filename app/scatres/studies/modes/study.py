"""From a spectrum to modes that can be evaluated anywhere."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from mpi4py import MPI

from scatres.meshing.cells.triangulation import OUTER
from scatres.operator.equations.moments import rule_degree
from scatres.operator.exterior import exterior_of
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.protocol import Outside
from scatres.operator.facets import FacetRule, facet_rule, widest_angle
from scatres.results.fields import fields_of
from scatres.results.light_modes import LightMode
from scatres.results.modes import Mode
from scatres.results.site import Site
from scatres.results.spectrum import Spectrum
from scatres.runtime.parallel import total
from scatres.runtime.threads import one_thread
from scatres.studies.modes.vectors import check_spectrum, distinct_fields, vectors_of

# Γ_R's facets may dip this many times as far as their Gauss points show, and this share of R more.
DIP_SAFETY, LEAST_DIP = 1.2, 2e-4


def _traces(site: Site, rule: FacetRule, outside: Outside, arrays: Sequence[Complex]) -> Complex:
    """Uᵀu of each field, from its values on Γ_R. The rule's points are measured from the centre."""
    space, equation = site.space, site.equation
    weights = rule.weights * (rule.points[..., 0] if site.kind.space.revolved else 1) / outside.norm
    basis = rule.tabulated(space.element.basix_element)[rule.facets[:, 1], :, :, 0]
    harmonics, nodes = outside.harmonics(rule.points), space.dofmap.list[rule.facets[:, 0]]
    rows = []
    for array in arrays:
        values = basis @ array.reshape(-1, space.dofmap.index_map_bs)[nodes] * weights[..., None]
        rows.append(np.einsum("fqn...,fq...->n...", harmonics, equation.tangential(values, rule.points)))
    return total(site.comm, np.reshape(rows, (len(rows), len(outside.orders), -1)).sum(axis=2))


def _arrays(spectrum: Spectrum, site: Site) -> list[list[Complex]]:
    """The distinct fields of each resonance: sharpened, if B(k) is at hand."""
    if spectrum.origin is None:
        return [[field.array for field in distinct_fields(r)] for r in spectrum.resonances]
    discretisation = spectrum.origin.value
    found = (fields_of(discretisation, site, *mode) for mode in vectors_of(spectrum, discretisation))
    return [[field.array for field in fields] for fields in found]


def modes(spectrum: Spectrum) -> list[Mode]:
    """A mode for each of `spectrum.k`, to be evaluated anywhere.

    Args:
        spectrum: From `solve` or `load`.

    Returns:
        The modes. Those of a multiple resonance are orthogonal in uᵀB'(k)v. For light they are `LightMode`s.

    Example:
        >>> first = modes(solve(Problem([Obstacle(Square())])))[0]
    """
    site = check_spectrum(spectrum)
    if not spectrum.resonances:
        return []
    settings = spectrum.settings
    center, radius = np.array(settings["center"]), settings["radius"]
    make: Any = Mode
    if site.kind.wave.vector:
        make = partial(
            LightMode,
            media=spectrum.problem.scene.media
            if hasattr(spectrum.problem, "scene")
            else spectrum.problem.media,
        )
    found: dict[int, list[Mode]] = {}
    with one_thread(site.comm):
        arrays, mesh, rim = _arrays(spectrum, site), site.mesh, site.facets[OUTER]
        widest = widest_angle(mesh, rim, center)
        for order in sorted({r.order or 0 for r in spectrum.resonances}):
            outside = exterior_of(site.kind, radius, settings["modes"], order)
            rule = facet_rule(mesh, rim, rule_degree(site.degree, len(center), outside.modes, widest))
            rule = rule._replace(points=rule.points - center)
            dip = site.comm.allreduce(
                (1 - np.linalg.norm(rule.points, axis=-1) / radius).max(initial=0), MPI.MAX
            )
            # A point in no cell is beyond Γ_R, or else in an obstacle: this radius lies between the two.
            beyond = radius * (1 - DIP_SAFETY * dip - LEAST_DIP)
            own = [(i, r) for i, r in enumerate(spectrum.resonances) if (r.order or 0) == order]
            traces = iter(_traces(site, rule, outside, [array for i, _ in own for array in arrays[i]]))
            for i, r in own:
                found[i] = [
                    make(r.k, r.order, sine, site, array, center, beyond, outside, row)
                    for array, row in zip(arrays[i], traces, strict=False)
                    for sine in ((False, True) if order else (False,))
                ]
    return [mode for i in sorted(found) for mode in found[i]]
