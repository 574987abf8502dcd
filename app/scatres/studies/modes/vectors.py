"""The modes of a spectrum as vectors of B(k), as accurate as their eigenvalues."""

from typing import Any, NamedTuple

import numpy as np

from scatres.errors import InputError
from scatres.operator.algebra.pencil import Block
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.probes import Probes
from scatres.results.fields import Field, Functions
from scatres.results.site import Site
from scatres.results.spectrum import Resonance, Spectrum
from scatres.solvers.sharpen import sharpened
from scatres.studies.solve.outcome import Q_TOL

# Modes are made as accurate as the best k, and as its Im k asks for, down to this: just above rounding.
FINEST = 1e-11


class Vectors(NamedTuple):
    """The modes of one resonance, in the frame's units."""

    order: int
    k: complex
    block: Block


def check_spectrum(spectrum: Any) -> Site:
    if not isinstance(spectrum, Spectrum):
        raise InputError(f"expected a Spectrum, as scatres.solve returns, not {type(spectrum).__name__}")
    whole = (isinstance(r.modes, Functions) and len(r.modes) == r.multiplicity for r in spectrum.resonances)
    if spectrum.site is None or not all(whole):
        raise InputError("this spectrum has no modes; solve its problem again")
    return spectrum.site


def distinct_fields(resonance: Resonance) -> tuple[Field, ...]:
    """An order above 0 lists each field twice."""
    assert isinstance(resonance.modes, Functions)
    return resonance.modes.fields[:: 2 if resonance.order else 1]


def _carried(old: Discretisation, new: Discretisation, blocks: list[Block]) -> list[Block]:
    """Scalar functions of one mesh, at the nodes of another of the same domain."""
    comm, rows = new.domain.comm, new.space.dofmap.index_map.size_local
    nodes = comm.allgather(new.space.tabulate_dof_coordinates()[:rows, :2])
    (samples,), first = Probes(old, np.concatenate(nodes)).samples, sum(map(len, nodes[: comm.rank]))
    return [samples.of(block)[first : first + rows] for block in blocks]


def vectors_of(spectrum: Spectrum, discretisation: Discretisation) -> list[Vectors]:
    """Those of each distinct resonance, on the spectrum's own `discretisation` or on a finer one."""
    assert spectrum.origin is not None
    own, entries = spectrum.origin.value, spectrum.resonances
    size, rows = own.domain.frame.size, own.space.dofmap.index_map.size_local
    scale = size ** ((own.kind.space.dimension - 1) / 2)
    blocks = [
        scale * np.stack([np.asarray(f.unknowns)[:rows] for f in distinct_fields(r)], axis=1) for r in entries
    ]
    if discretisation.domain is not own.domain:
        blocks = _carried(own, discretisation, blocks)
    accuracy = max(min((min(r.error or 0, Q_TOL * abs(r.k.imag / r.k)) for r in entries), default=0), FINEST)
    found: dict[int, Vectors] = {}
    for order in sorted({r.order or 0 for r in entries}):
        at = [i for i, r in enumerate(entries) if (r.order or 0) == order]
        for part in _apart(spectrum, at):
            rough = [(entries[i].k * size, blocks[i]) for i in part]
            sharp = sharpened(discretisation.operator_of(order), rough, accuracy)
            found |= {i: Vectors(order, *mode) for i, mode in zip(part, sharp, strict=True)}
    return [found[i] for i in range(len(entries))]


def _apart(spectrum: Spectrum, chosen: list[int]) -> list[list[int]]:
    """The `chosen` resonances in groups that no place of accumulation lies between."""
    cuts = np.sort([part.middle.real for part in spectrum.left_out])
    sides = np.searchsorted(cuts, [spectrum.resonances[i].k.real for i in chosen])
    return [np.array(chosen)[sides == side].tolist() for side in np.unique(sides)]
