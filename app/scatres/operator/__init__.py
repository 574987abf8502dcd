"""From a mesh to B(k) = S¹ - k² S² - S³(k), with the DtN term S³(k) = U diag(σ(k)) Uᵀ."""

import scatres.runtime.stack  # noqa: F401
