"""Cubic B-splines that keep a function convex.

Each coefficient belongs to a site, the mean of three knots. If the polygon through the coefficients at their sites is
convex, so is the spline, whose derivatives are splines of their differences.
Arrays here run along their first axis.
"""

import numpy as np

from .._kernels.eos import hull
from ..arrays import Floats


class SplineAxis:
    def __init__(self, all_knots: Floats) -> None:
        """The spline covers all but three of the knots at each end."""
        self._all_knots, self.knots = all_knots, all_knots[3:-3]
        triples = np.lib.stride_tricks.sliding_window_view(all_knots, 3)
        self.samples = triples.mean(axis=1)  # the sites, and one more at each end
        self.sites, self._variances = self.samples[1:-1], triples.var(axis=1)[1:-1]
        self.pieces = self._pieces()

    def _pieces(self) -> Floats:
        """The four B-splines of each interval as polynomials, by the recurrence of Cox and de Boor.

        Indexed [interval, power of the distance from its first knot, B-spline].
        """
        knots = np.lib.stride_tricks.sliding_window_view(self._all_knots, 8) - self.knots[:-1, None]
        pieces = np.zeros((len(knots), 4, 4))
        pieces[:, 0, 3] = 1
        for degree in (1, 2, 3):
            for j in range(4 - degree, 4):
                start, end = knots[:, j, None], knots[:, j + degree, None]
                rising = (np.roll(pieces[:, :, j], 1, axis=1) - start * pieces[:, :, j]) / (end - start)
                pieces[:, :, j - 1] += pieces[:, :, j] - rising
                pieces[:, :, j] = rising
        return pieces

    def coefficients(self, values: Floats) -> Floats:
        """From a convex function's values at `samples`.

        Taken as coefficients, the values would give a spline that is too high by a multiple of the second derivative.
        Without that excess it is of fourth order. Limiting the excess by its neighbours keeps a kink from ringing.
        """
        x = self.samples[:, None]
        second = 2 * np.diff(np.diff(values, axis=0) / np.diff(x, axis=0), axis=0) / (x[2:] - x[:-2])
        excess = np.pad(self._variances[:, None] / 4 * second, ((1, 1), (0, 0)), "edge")
        return values[1:-1] - np.minimum(excess[1:-1], 2 * np.minimum(excess[:-2], excess[2:])).clip(0)


class LowerHull:
    """The greatest convex function that is nowhere above some points, for each column of them."""

    def __init__(self, x: Floats, y: Floats) -> None:
        left, right = hull.supports(x, y)
        self.bridged = left != right  # the points that are above the hull
        self._bridges = [(end[self.bridged], np.nonzero(self.bridged)[1]) for end in (left, right)]
        self._share = (x[:, None] - x[left])[self.bridged] / (x[right] - x[left])[self.bridged]
        self.values = self.across(y)

    def across(self, values: Floats) -> Floats:
        """Another quantity at the same points, made linear wherever the hull leaves them."""
        result, (left, right) = values.copy(), (values[ends] for ends in self._bridges)
        result[self.bridged] = left + self._share * (right - left)
        return result
