"""The search for a few Drude and Lorentz terms that follow samples of ε at frequencies w near 1.

No weight is negative and ε∞ ≥ 1, so the sum is passive. Terms are added one at a time, each where it helps
most, and then all of them move. Of the sums on the way, the one that is best for its price is kept, and each
of its terms is then left out, or sought anew, if that is better still.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.problem.materials.formulas import Real

# The misfits that count alike in a table without noise: of Re ε over |ε|, and of Im ε over itself. The first
# moves a resonance and the second its Q, and few measurements are better.
CLOSE_REAL, CLOSE_IMAG = 1e-3, 2e-2
# No sum of a few lines falls further than to this share of its largest Im ε, so less is fitted absolutely.
DEEPEST_LOSS = 1e-4
# A row that is off by more than this many times the above pulls no harder, as it may be a stray one.
STRAY = 2.0
# A term must divide the mean square misfit by the first factor, and by the second too if its pole is near
# the band: the solver then has to search around it.
PRICE, PRICE_NEAR = 1.3, 1.5
# A pole is near within this share of the frequency beside the band, and this share below it, where Q is 1.
NEAR, NEAR_BELOW = 0.2, 0.5
# A pole is inside a job's region if it is within this share of the band, and this many times the depth.
INSIDE, INSIDE_BELOW = 0.04, 2.0
# It then pays this too, as it puts resonances of its own among the user's. That is right for a line of the
# material, and too dear for a few percent of Im ε.
PRICE_INSIDE = 10.0
# Over a short band any term can give a slope. So that the model stays plausible beyond it, Drude's term is
# this much cheaper for a metal, and a line below the band is this much dearer for anything else.
PRICE_KIND = 1.2
# A sharp line beyond the samples, but where the table has rows that show none, must pay this too. A clear
# material needs one: any width would add more loss than it has.
PRICE_SHARP = 3.0
# Mean square misfits that are not worth lowering: with poles near the band, and with none.
ENOUGH_NEAR, ENOUGH = 0.5, 1e-3
# Beyond this one a sum misses the table by more than its noise, and a better one is worth ever more terms.
POOR = 1.0
# The solver's polynomials lose their digits with many more terms. The search ends after two that do not pay.
MOST_TERMS, PATIENCE = 6, 2
# A line may be sharp once it is two rows beyond the samples, or this share of the frequency if that is less.
CLEAR = 0.3
# Centres stay within this factor beyond the samples. A new term is tried with these dampings over its centre.
FARTHEST, WIDTHS = 30.0, (1e-7, 1e-4, 0.01, 0.06, 0.2, 0.6, 2.0)
# Centres tried among the samples and on each side; the best trials that are improved; and steps for each.
CENTRES, STARTS, STEPS = 10, 3, 120
# A faint pull toward the start, which holds the parameters that the samples leave free.
TETHER = 1e-3
# The logarithm of a parameter stays within this, so that nothing overflows.
LARGEST_LOG = 40.0


class Terms(NamedTuple):
    """ε = 1 + weights[0] + Σ weight / (centre² - w² - i damping w). A centre of 0 makes Drude's term."""

    weights: Real
    centres: Real
    dampings: Real

    def at(self, w: Real) -> NDArray[Any]:
        return 1 + self.weights[0] + _lines(w, self.centres, self.dampings) @ self.weights[1:]


def _lines(w: Real, centres: Real, dampings: Real) -> NDArray[Any]:
    """A column for each term, of the weight 1."""
    return 1 / (centres**2 - w[:, None] * (w[:, None] + 1j * dampings))


def _scatter(w: Real, values: Real) -> float:
    """The noise of `values`: how far each typically lies from the cubic through its four neighbours."""
    if len(w) < 7:
        return 0.0
    x, y = (np.lib.stride_tricks.sliding_window_view(each, 5) for each in (w, values))
    factors = 1 / (x[:, :, None] - x[:, None, :] + np.eye(5)).prod(axis=2)
    return float(np.median(np.abs((factors * y).sum(axis=1)) / np.linalg.norm(factors, axis=1)))


@dataclass(frozen=True, eq=False)
class Samples:
    """ε at rising `w`. A sample's `share` is 1 in the band, and less beside it.

    No line may be narrower than the `rows` can show: rising frequencies, which stand for the whole table.
    Resonances are sought down to the `depth`, as a share of the frequency.
    """

    w: Real
    eps: NDArray[np.complex128]
    share: Real
    rows: Real
    depth: float

    @cached_property
    def _band(self) -> NDArray[np.bool_]:
        return self.share == 1

    @cached_property
    def _lossy(self) -> bool:
        return bool(self.eps.imag[self._band].any())

    @cached_property
    def _least_loss(self) -> float:
        """Below this Im ε is fitted absolutely. A row of no loss only says that it is less than the rest."""
        loss = self.eps.imag[self._band]
        if not self._lossy:
            return DEEPEST_LOSS
        return max(DEEPEST_LOSS * loss.max(), 0 if loss.all() else loss[loss > 0].min())

    def _level(self, loss: Real) -> Real:
        """Like the logarithm, down to the least loss."""
        return np.arcsinh(loss / self._least_loss)

    @cached_property
    def _aims(self) -> tuple[Real, Real, Real]:
        """The level of Im ε, and the factors on misfits of Re ε and of that level, which allow for noise."""
        size, level = np.maximum(np.abs(self.eps), 1), self._level(self.eps.imag * self._lossy)
        real = np.hypot(CLOSE_REAL, _scatter(self.w, np.arcsinh(self.eps.real)))
        imag = np.hypot(CLOSE_IMAG, _scatter(self.w, level))
        return level, self.share / (real * size), self.share / imag

    @cached_property
    def _knots(self) -> tuple[Real, Real]:
        ends, spacing = self.rows[[0, -1]], np.gradient(self.rows)
        below, above = ends + [-1, 1] * np.minimum(2 * spacing[[0, -1]], CLEAR * ends)
        return np.r_[below, self.rows, above], np.r_[0, 2 * spacing, 0]

    def _narrowest(self, centres: Real) -> Real:
        """The least damping: a pole that is nearer to the axis than the rows are apart is noise."""
        return np.interp(centres, *self._knots)

    def _misfits(self, eps: NDArray[Any]) -> tuple[Real, Real]:
        """Those whose squares are to be least, and the slope of each in Re ε or Im ε."""
        level, real, imag = self._aims
        plain = np.append(real * (eps - self.eps).real, imag * (self._level(eps.imag) - level))
        slopes = np.append(real, imag / np.hypot(eps.imag, self._least_loss))
        root = np.hypot(1, plain / STRAY)
        easing = np.sqrt(2 / (1 + root))
        return plain * easing, slopes / (root * easing)

    def _cost(self, terms: Terms) -> float:
        return float(np.sum(self._misfits(terms.at(self.w))[0] ** 2))

    def _price(self, terms: Terms) -> float:
        """The mean square misfit, raised for every parameter, term and pole near the band."""
        _, centres, dampings = terms
        poles = np.sqrt(centres**2 - dampings**2 / 4 + 0j) - 0.5j * dampings
        nearest = np.clip(poles.real, *self.w[self._band][[0, -1]])
        apart, below = np.abs(poles.real / nearest - 1), -poles.imag / nearest
        near = np.sum((apart < NEAR) & (below < NEAR_BELOW))
        inside = np.sum((apart < INSIDE) & (below < min(INSIDE_BELOW * self.depth, NEAR_BELOW)))
        spare = 1 - (1 + len(centres) * (2 + self._lossy)) / (len(self.w) * (1 + self._lossy) + 1)
        if spare <= 0 or (dampings.any() and not self._lossy):
            return np.inf
        mean = self._cost(terms) / (2 * np.sum(self.share**2) * spare)
        mean *= 1 + mean / POOR
        metal = self.eps.real.min() < 0
        kind = PRICE_KIND ** (-int((centres == 0).any()) if metal else int((centres < self.w[0]).any()))
        price = PRICE ** len(centres) * PRICE_NEAR**near * PRICE_INSIDE**inside * kind
        return (mean + (ENOUGH_NEAR if near else ENOUGH)) * price

    def _weighted(self, centres: Real, dampings: Real) -> Terms:
        """These poles with good weights, from the misfits made linear about the samples."""
        from scipy.optimize import nnls

        _, real, imag = self._aims
        loss, lines = self.eps.imag * self._lossy, _lines(self.w, centres, dampings)
        factors = np.append(real, imag / np.hypot(loss, self._least_loss))
        constant = np.repeat([1.0, 0.0], len(self.w))
        matrix = np.column_stack([constant, np.vstack([lines.real, lines.imag])]) * factors[:, None]
        norms = np.linalg.norm(matrix, axis=0)
        weights = nnls(matrix / norms, np.append(self.eps.real - 1, loss) * factors, maxiter=1000)[0]
        # A weight of 0 could never grow, since its logarithm is what moves.
        return Terms(np.maximum(weights, TETHER) / norms, centres, dampings)

    def _improved(self, terms: Terms) -> Terms:
        """By Levenberg and Marquardt, in the logarithms of the weights, centres and spare dampings."""
        from scipy.optimize import leastsq

        w, count, bound = self.w[:, None], len(terms.centres), terms.centres > 0
        spare = np.maximum(terms.dampings - self._narrowest(terms.centres), TETHER * terms.dampings)
        counts, top = [count + 1, count, count], np.log(FARTHEST * self.w[-1])
        least = np.repeat([-LARGEST_LOG, np.log(self.w[0] / FARTHEST), -LARGEST_LOG], counts)
        most = np.repeat([LARGEST_LOG, top, top], counts)
        start = np.log(np.clip(np.r_[terms.weights, terms.centres, spare], np.exp(least), np.exp(most)))
        tether = TETHER * np.eye(len(start))

        def placed(x: Real) -> tuple[Terms, Real]:
            values = np.exp(x.clip(least, most))
            centres, spare = values[count + 1 : 2 * count + 1] * bound, values[2 * count + 1 :] * self._lossy
            return Terms(values[: count + 1], centres, self._narrowest(centres) + spare), spare

        def misfits(x: Real) -> Real:
            return np.append(self._misfits(placed(x)[0].at(self.w))[0], TETHER * (x - start))

        def slopes(x: Real) -> Real:
            (weights, centres, dampings), spare = placed(x)
            lines, step = _lines(self.w, centres, dampings), 1e-7
            parts = lines * weights[1:]
            widening = (self._narrowest(centres * (1 + step)) - self._narrowest(centres)) / step
            by_centre, by_damping = (
                parts * lines * (1j * w * widening - 2 * centres**2),
                parts * lines * 1j * w,
            )
            rates = np.hstack([np.full_like(w, weights[0]), parts, by_centre, by_damping * spare])
            rates *= (least <= x) & (x <= most)
            factors = self._misfits(1 + weights[0] + parts.sum(axis=1))[1]
            return np.vstack([np.vstack([rates.real, rates.imag]) * factors[:, None], tether])

        steps: dict[str, Any] = {"maxfev": STEPS, "ftol": 1e-4, "factor": 0.02, "diag": np.ones(len(start))}
        return placed(leastsq(misfits, start, Dfun=slopes, full_output=True, **steps)[0])[0]

    def _grown(self, terms: Terms) -> Terms:
        """With one more term."""
        low, high = self.w[[0, -1]] * [1 - CLEAR, 1 + CLEAR]
        sides = np.geomspace(1, FARTHEST, CENTRES, endpoint=False)
        lacking = self.w[np.argmax(self.share * (self.eps - terms.at(self.w)).imag)]
        among = [lacking, *np.geomspace(low, high, CENTRES + 2)[1:-1]] if self._lossy else []
        widths = np.array(WIDTHS if self._lossy else [0.0])
        trials = []
        for centre in np.r_[0, low / sides[::3], among, high * sides]:
            dampings = np.unique(np.maximum(widths * (centre or 1), self._narrowest(centre)))
            centres = np.append(terms.centres, centre)
            own = (self._weighted(centres, np.append(terms.dampings, damping)) for damping in dampings)
            trials.append(min(own, key=self._cost))
        drude, *others = trials
        return min(map(self._improved, [drude, *sorted(others, key=self._price)[:STARTS]]), key=self._price)

    def _searched(self, count: int | None) -> Terms:
        best = last = self._weighted(np.zeros(0), np.zeros(0))
        for number in range(1, (count or MOST_TERMS) + 1):
            if not count and (
                number > len(best.centres) + PATIENCE or self._price(best) < ENOUGH * PRICE**number
            ):
                break
            last = self._grown(last)
            best = last if count else min(best, last, key=self._price)
        for index in reversed(range(len(best.centres))):
            rest = self._improved(self._weighted(*(np.delete(each, index) for each in best[1:])))
            best = min(best, self._grown(rest), *([] if count else [rest]), key=self._price)
        return best

    def terms(self, count: int | None = None) -> Terms:
        """That many terms, or as many as pay."""
        first, last = (
            np.searchsorted(self.rows, self.w[0], "right") - 1,
            np.searchsorted(self.rows, self.w[-1]),
        )
        local = replace(self, rows=self.rows[first : last + 1])
        sharp = Samples._searched(local, count)
        if (sharp.dampings >= self._narrowest(sharp.centres)).all():
            return sharp
        broad = self._searched(count)
        return sharp if PRICE_SHARP * self._price(sharp) < self._price(broad) else broad
