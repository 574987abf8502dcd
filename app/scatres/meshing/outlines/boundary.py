"""The outlines divided into curved edges, which form a planar graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scatres.meshing.outlines import bulge
from scatres.meshing.outlines.links import Link
from scatres.problem.array_types import Indices, Mask, Points, Real
from scatres.problem.geometry.network import VOID, following

# Curved edges that part at a smaller angle than this, in radians, enclose a cusp.
CUSP = 0.2
# An edge is straight if it leaves its chord by less than this, and by that share of what it lags along it.
FLAT, UNEVEN = 5e-13, 1e-6


@dataclass(frozen=True, eq=False)
class Boundary:
    """Edges in order along the links: edge i covers `spans[i]` of link `owners[i]`.

    Each edge has two halves. Half 2i runs along edge i and half 2i + 1 against it, each with a face on its
    left. The wedge of a half is the corner of that face at the half's end.
    """

    links: Sequence[Link]
    owners: Indices
    spans: Real
    samples: Points

    @staticmethod
    def along(links: Sequence[Link], owners: Indices, spans: Real) -> "Boundary":
        return Boundary(links, owners, spans, _sampled(links, owners, spans))

    def __len__(self) -> int:
        return len(self.owners)

    def of_links(self, field: str) -> np.ndarray:
        """For each edge, that field of its link."""
        return np.array([getattr(link, field) for link in self.links])[self.owners]

    @cached_property
    def _at_link_ends(self) -> Mask:
        first = np.diff(self.owners, prepend=-1) > 0
        return np.column_stack([first, np.roll(first, -1)])

    @cached_property
    def ends(self) -> Indices:
        """The two vertices of each edge, which are numbered as they first appear."""
        inner = -1 - np.arange(len(self))[:, None] - np.arange(2)
        names = np.where(self._at_link_ends, self.of_links("ends"), inner)
        _, firsts, numbers = np.unique(names, return_index=True, return_inverse=True)
        return np.argsort(np.argsort(firsts))[numbers].reshape(-1, 2)

    @cached_property
    def points(self) -> Points:
        points = np.empty(self.ends.max() + 1, complex)
        points[self.ends] = np.where(self._at_link_ends, self.of_links("places"), self.samples[:, :2])
        return points

    @cached_property
    def chords(self) -> Points:
        return self.samples[:, 1] - self.samples[:, 0]

    @cached_property
    def sides(self) -> Indices:
        """The materials on the left and on the right of each edge."""
        return self.of_links("sides")

    @cached_property
    def tags(self) -> Indices:
        return self.of_links("tag")

    @cached_property
    def straight(self) -> Mask:
        return np.array([link.arc.straight for link in self.links])[self.owners]

    @cached_property
    def fitted(self) -> tuple[Points, Real]:
        """The bulges and their misfits."""
        bulges, misfits = bulge.fit(self.samples)
        bulges[self.straight], misfits[self.straight] = 0, 0
        # A curve may run straight at an uneven pace, which would only distort the cells beside it.
        offsets = (self.samples - self.samples[:, :1]) * np.sign(self.chords[:, None]).conj()
        lag = np.abs(offsets.real - np.abs(self.chords[:, None]) * bulge.SAMPLES).max(axis=1)
        aside = np.abs(offsets.imag).max(axis=1)
        flat = aside < np.minimum(FLAT, UNEVEN * lag)
        bulges[flat], misfits[flat] = 0, 0
        return bulges, misfits

    @cached_property
    def after(self) -> Indices:
        """For each half, the next one around its face."""
        return following(self.ends, self.of_links("bearings"))

    @cached_property
    def leaving(self) -> Points:
        """The direction in which each half starts."""
        return (bulge.at_ends(self.chords, self.fitted[0])[0] * [1, -1]).ravel()

    @cached_property
    def turns(self) -> Real:
        """The angle through which the outline turns at the end of each half, without its sign."""
        back = np.arange(2 * len(self)) ^ 1
        return np.abs(np.angle(-self.leaving[self.after] * self.leaving[back].conj()))

    @cached_property
    def free(self) -> Mask:
        """The halves that end at the free tip of a screen."""
        return self.after == np.arange(2 * len(self)) ^ 1

    @cached_property
    def cusps(self) -> Indices:
        """The halves whose wedge has cells and is a cusp, or the reverse of one: a full turn."""
        curved = ~(np.repeat(self.straight, 2) & self.straight[self.after // 2])
        return np.flatnonzero(
            (self.turns > np.pi - CUSP) & ~self.free & curved & (self.sides.ravel() != VOID)
        )

    def on(self, links: Sequence[Link], edges: Indices, s: Real) -> Points:
        """The points at a row of `s` for each of `edges`, if these lay on other `links`."""
        return _sampled(links, self.owners[edges], self.spans[edges], s)

    def parted(self, counts: Indices) -> "Boundary":
        """Cut each edge into so many equal parts of its span."""
        source = np.repeat(np.arange(len(self)), counts)
        steps = (np.arange(len(source)) - np.searchsorted(source, source))[:, None] + np.arange(2)
        shares, (start, end) = steps / counts[source, None], self.spans[source].T[:, :, None]
        return Boundary.along(self.links, self.owners[source], start * (1 - shares) + end * shares)

    def split(self, marked: Mask, share: float | Real = 0.5) -> "Boundary":
        """Cut each marked edge in two, at `share` of its span."""
        source = np.repeat(np.arange(len(marked)), 1 + marked)
        first = np.searchsorted(source, np.flatnonzero(marked))
        owners, spans, samples = self.owners[source], self.spans[source], self.samples[source]
        cuts = self.spans[:, 0] + share * (self.spans[:, 1] - self.spans[:, 0])
        spans[first, 1] = spans[first + 1, 0] = cuts[marked]
        new = marked[source]
        samples[new] = _sampled(self.links, owners[new], spans[new])
        return Boundary(self.links, owners, spans, samples)


def _sampled(links: Sequence[Link], owners: Indices, spans: Real, s: Real = bulge.SAMPLES) -> Points:
    t = spans[:, :1] * (1 - s) + spans[:, 1:] * s
    samples = np.empty(t.shape, complex)
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    for first, end in zip(firsts, np.append(firsts, len(t))[1:], strict=True):
        samples[first:end] = links[owners[first]].arc.at(t[first:end])
    return samples
