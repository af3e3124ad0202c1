"""The profiled likelihood of a linear model with two crossed random intercepts.

With Za and Zb the indicator matrices of the two factors, and ga and gb their variances over the
residual one, the covariance is proportional to V = I + ga Za Za' + gb Zb Zb'. The factor b has
more levels. Its block is diagonal, so it is eliminated by hand, and only a matrix as large as
the factor a is ever factorized.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from ..values.units import Floats, Integers

_BLOCK = 512


class Solution(NamedTuple):
    """The fit at given variance ratios.

    Attributes:
        deviance: Minus twice the log-likelihood, with the coefficients and the scale profiled out.
        gradient: Of the deviance, in the two ratios.
        variance: The residual variance.
        covariance: Of ``beta``.
        terms: The conditional means of the levels of a, and of b.
        inverse: Of the Schur complement I + ga Za' (I + gb Zb Zb')^-1 Za.
    """

    deviance: float
    gradient: Floats
    variance: float
    beta: Floats
    covariance: Floats
    terms: tuple[Floats, Floats]
    inverse: Floats


class Crossed:
    """One data set, reduced to its sums by level. ``a`` and ``b`` number each record's levels."""

    def __init__(self, x: Floats, y: Floats, a: Integers, b: Integers, *, reml: bool) -> None:
        u = np.column_stack([x, y])
        self._uu = u.T @ u
        self._ua, self._ub = (np.column_stack([np.bincount(k, c) for c in u.T]) for k in (a, b))
        self._na, self._nb = np.bincount(a), np.bincount(b)
        self._c = sparse.csr_array((np.ones(len(y)), (a, b)))  # records in each pair of levels
        self._ct = sparse.csr_array(self._c.T)
        self._reml, self._freedom = reml, len(y) - reml * x.shape[1]

    def _weighted(self, weights: Floats) -> sparse.coo_array:
        """C diag(weights) C'."""
        c = self._c
        scaled = sparse.csr_array((c.data * weights[c.indices], c.indices, c.indptr), c.shape)
        return sparse.coo_array(scaled @ self._ct)

    def solve(self, ga: float, gb: float) -> Solution:
        """The best coefficients and scale at these ratios, and the deviance with its gradient."""
        shrink = 1 / (1 + gb * self._nb)
        shared = self._weighted(gb * shrink)
        schur = (-ga * shared).toarray(order="F")
        schur[np.diag_indices_from(schur)] += 1 + ga * self._na
        factor = linalg.cho_factor(schur, lower=True, overwrite_a=True, check_finite=False)
        log_det = 2 * np.log(factor[0].diagonal()).sum() - np.log(shrink).sum()
        identity = np.eye(len(schur), order="F")
        inverse = linalg.cho_solve(factor, identity, overwrite_b=True, check_finite=False)

        # With U = [X y]: ka = Za' V^-1 U, kb = Zb' V^-1 U and g = U' V^-1 U.
        wb = (gb * shrink)[:, None] * self._ub
        ta = self._ua - self._c @ wb
        ka = inverse @ ta
        kb = shrink[:, None] * (self._ub - ga * (self._ct @ ka))
        g = self._uu - self._ub.T @ wb - ga * ta.T @ ka
        unscaled = np.linalg.inv(g[:-1, :-1])
        beta = unscaled @ g[:-1, -1]
        variance = max(g[-1, -1] - g[-1, :-1] @ beta, 1e-300) / self._freedom
        deviance = log_det + self._freedom * (1 + math.log(2 * math.pi * variance))

        squared = self._weighted(shrink**2)
        gradient = np.array(  # so far the traces of Z' V^-1 Z
            [
                inverse.diagonal() @ self._na - inverse[shared.row, shared.col] @ shared.data,
                self._nb @ shrink - ga * inverse[squared.row, squared.col] @ squared.data,
            ]
        )
        sums = [k[:, -1] - k[:, :-1] @ beta for k in (ka, kb)]
        gradient -= [r @ r / variance for r in sums]
        if self._reml:
            deviance += np.linalg.slogdet(g[:-1, :-1])[1]
            gradient -= [np.sum(k[:, :-1] @ unscaled * k[:, :-1]) for k in (ka, kb)]
        terms = ga * sums[0], gb * sums[1]
        return Solution(
            deviance,
            gradient,
            variance,
            beta,
            variance * unscaled,
            terms,
            np.asarray(inverse, float),
        )

    def deviations(self, ga: float, gb: float, solution: Solution) -> tuple[Floats, Floats]:
        """The standard deviations of the terms, given the data and the coefficients."""
        w = gb / (1 + gb * self._nb)
        transposed: Any = self._ct  # The stubs for Python 3.10 cannot slice it.
        blocks = (transposed[start : start + _BLOCK] for start in range(0, len(w), _BLOCK))
        through_a = np.concatenate(
            [np.sum(np.asarray(c @ solution.inverse) * c.toarray(), axis=1) for c in blocks]
        )
        of_a, of_b = ga * solution.inverse.diagonal(), w + ga * w**2 * through_a
        return np.sqrt(solution.variance * of_a), np.sqrt(solution.variance * of_b)
