"""The far field as a sum over poles, u_∞(θ, k) = Σ R_j(θ) / (k - k_j) + remainder.

Near a resonance B(k)⁻¹ = u uᵀ / (k - k_j) + ..., so a residue is a mode times its coupling uᵀf(k_j).
"""

from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.operator import sampling
from scatres.operator.exterior.hankel import Complex
from scatres.operator.sources.channels import Channel
from scatres.operator.sources.dipole_field import MOMENT
from scatres.operator.sources.vibration import FINEST_AROUND, Vibration, driven_facets
from scatres.problem.geometry.frame import Frame
from scatres.problem.scene import Scene, fitted_near
from scatres.problem.sources import Dipole, NeumannData, PointSource
from scatres.results.expansion import Expansion
from scatres.results.modes import Mode
from scatres.results.scattering import Scattering
from scatres.results.spectrum import Spectrum
from scatres.results.wave import ScatteredWave
from scatres.studies.modes.study import modes


def _from_walls(found: list[Mode], source: NeumannData, scene: Scene) -> list[Any]:
    """-∫ g u ds, on the mesh in the user's coordinates."""
    site, first = found[0].site, found[0]
    if site.fully_tagged:
        facets = driven_facets(site.facets, scene.walls)
    elif scene.space.solid:
        raise InputError("this spectrum was saved without its walls, which Neumann data need; solve it again")
    else:
        # Soft walls add nothing, as u is 0 there, and nor does the axis.
        facets = sampling.border(site.space, first.outside.radius, complex(*first.center))[1]
    frame = Frame(0j, 1.0, 0.0 if scene.space.solid else None)
    walls = Vibration(site.space, facets, frame, source, FINEST_AROUND if site.kind.space.revolved else 0)
    return [-walls.surface.of(mode.array) @ walls.weighted(mode.k, [mode.channel])[:, 0] for mode in found]


def _couplings(found: list[Mode], scattering: Scattering) -> list[Any]:
    """uᵀf(k)."""
    source, incident = scattering.source, scattering.response.wave.incident
    if isinstance(source, PointSource):
        return [mode(source.position).item() for mode in found]
    if isinstance(source, Dipole):
        return [MOMENT * np.ravel(mode(source.position)) @ source.direction for mode in found]
    if isinstance(source, NeumannData):
        return _from_walls(found, source, scattering.problem.scene) if found else []
    assert incident is not None
    in_plane = scattering.problem.scene.space.plane
    behind = np.degrees(
        [incident.phi + np.pi] if in_plane else [np.pi - incident.theta, incident.phi + np.pi]
    )
    return [incident.coupling(mode.k, np.atleast_1d(mode.far_field(*behind))) for mode in found]


def _by_channel(wave: ScatteredWave) -> dict[Channel, Complex]:
    """The amplitudes of the far field, with azimuths measured from the x-axis as those of modes are."""
    result: dict[Channel, Complex] = {}
    for part in wave.parts:
        order, sine = part.channel
        cos, sin = np.cos((order or 0) * wave.turn), np.sin((order or 0) * wave.turn)
        for other, share in ((sine, cos), (not sine, -sin if sine else sin)):
            result[Channel(order, other)] = result.get(Channel(order, other), 0) + share * part.amplitudes
    return result


def _centred(scattering: Scattering, found: list[Mode], couplings: Complex) -> tuple[Complex, Complex]:
    """The far field's amplitudes and the residues', with phases taken at the obstacles' centre.

    The terms are then the same wherever the obstacles are. The channels lie side by side.
    """
    response, incident = scattering.response, scattering.response.wave.incident
    # How far a plane wave travels from the origin to the obstacles' centre.
    offset = float(incident.direction @ response.center) if incident else 0.0
    for center in {tuple(mode.center) for mode in found}:
        if not np.allclose(center, response.center[-len(center) :], rtol=0, atol=1e-12 * response.size):
            raise InputError(
                "the spectrum and the scattering have different circles; give both the same settings"
            )
    own, channels = _by_channel(response.wave), [mode.channel for mode in found]
    places = {channel: i for i, channel in enumerate(dict.fromkeys([*own, *channels]))}
    width = max([*(values.shape[1] for values in own.values()), *(len(mode.traces) for mode in found)])
    amplitudes, residues = (
        np.zeros((n, len(places), width), complex) for n in (len(scattering.k), len(found))
    )
    delays = response.spread * np.exp(-1j * offset * scattering.k[:, None])
    for channel, values in own.items():
        amplitudes[:, places[channel], : values.shape[1]] = values * delays
    for row, mode, channel, coupling in zip(residues, found, channels, couplings, strict=True):
        row[places[channel], : len(mode.traces)] = coupling * mode.amplitudes * np.exp(-1j * offset * mode.k)
    return amplitudes.reshape(-1, len(places) * width), residues.reshape(-1, len(places) * width)


def expansion(scattering: Scattering, spectrum: Spectrum | None = None) -> Expansion:
    """The residues of a response at some poles, and the share of each in its cross section.

    With a measured medium the response is the table's and the poles are its fit's, so the remainder also
    holds their difference. That of a dipole holds the dipole's own wave.

    Args:
        scattering: From `scatter`.
        spectrum: The poles: any spectrum of the same problem, and by default those under the sweep.

    Example:
        >>> sweep = scatter(Problem([Obstacle(Disk(), index=2)], "TM"), [1.0, 1.2, 1.4], tol=1e-4)
        >>> shares = expansion(sweep).shares
    """
    if not isinstance(scattering, Scattering):
        raise InputError(f"expected what scatres.scatter returns, not {type(scattering).__name__}")
    spectrum = scattering.resonances if spectrum is None else spectrum
    if spectrum is None:
        raise InputError("this response has no resonances of its own; give a spectrum from scatres.solve")
    found = modes(spectrum)
    # Two fits of one table are the same material.
    refitted = hasattr(spectrum.problem, "scene") and fitted_near(spectrum.problem, scattering.k)
    if not (refitted and refitted.scene.is_same(scattering.problem.scene)):
        raise InputError("the spectrum and the scattering are of different problems; solve the same one")
    couplings = np.array(_couplings(found, scattering), complex)
    amplitudes, residues = _centred(scattering, found, couplings)
    weights = 1 / (scattering.k - spectrum.k[:, None])
    rest = amplitudes - weights.T @ residues
    return Expansion(
        k=scattering.k,
        poles=spectrum.k,
        couplings=couplings,
        modes=tuple(found),
        cross_section=scattering.cross_section,
        shares=(weights * (residues @ amplitudes.conj().T)).real,
        remainder=(rest * amplitudes.conj()).real.sum(axis=1),
        misfit=np.linalg.norm(rest, axis=1) / np.linalg.norm(amplitudes, axis=1),
        units=scattering.units,
    )
