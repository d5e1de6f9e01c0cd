"""Maximum likelihood on the samples one by one, sharing no fitting code with the package."""

import math

import numpy as np
from scipy.optimize import minimize
from scipy.special import eval_hermite


class Unbinned:
    def __init__(self, data, cutoff, efficiency=1.0):
        n = np.arange(cutoff + 1)
        norms = np.array(
            [math.sqrt(2**k * math.factorial(k) * math.sqrt(math.pi)) for k in n.tolist()]
        )
        x = data.x[:, None]
        self.kets = eval_hermite(n, x) * np.exp(-(x**2) / 2 + 1j * n * data.theta[:, None]) / norms
        self.kraus = [
            np.diag(
                [
                    math.sqrt(math.comb(m, k) * efficiency ** (m - k) * (1 - efficiency) ** k)
                    for m in n[k:]
                ],
                k,
            )
            for k in n
        ]

    def value_and_gradient(self, rho):
        detected = sum(E @ rho @ E.T for E in self.kraus)
        densities = np.sum(self.kets.conj() @ detected * self.kets, axis=1).real
        R = (self.kets.T / densities) @ self.kets.conj()
        return np.log(densities).sum(), sum(E.T @ R @ E for E in self.kraus)

    def maximum(self, start=None):
        J, dim = self.kets.shape

        def cost(parts):
            A = parts.view(complex).reshape(dim, dim)
            rho = A @ A.conj().T
            value, R = self.value_and_gradient(rho)
            return rho.trace().real - value / J, 2 * (A - R @ A / J).view(float).ravel()

        A = np.linalg.cholesky(np.eye(dim, dtype=complex) / dim if start is None else start)
        options = {"ftol": 1e-15, "gtol": 1e-8, "maxcor": 30}
        found = minimize(cost, A.view(float).ravel(), jac=True, method="L-BFGS-B", options=options)
        A = found.x.view(complex).reshape(dim, dim)
        return A @ A.conj().T / np.linalg.norm(A) ** 2
