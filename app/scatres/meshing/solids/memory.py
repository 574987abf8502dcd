"""The peak memory of a solve in space, estimated from its mesh.

It was 1.15 to 1.35 times the measured peak on three bodies, from 23 000 to 120 000 unknowns.
"""

from math import comb

# Bytes of the libraries, on each rank.
LOADED = 2.5e8
# The matrices have this share of the entries of all cells' own, and each takes these bytes in all its copies.
DISTINCT, PER_ENTRY = 0.8, 54
# The factors have this many entries times unknowns^(4/3) in a full ball, and 8 in a thin shell; and each
# takes these bytes, with the workspace.
FILL, PER_FACTOR_ENTRY = 13, 25
# Bytes of the reduced basis for an unknown and a DtN column, and of the reduced matrices for two columns.
PER_BASIS_ENTRY, PER_REDUCED_ENTRY = 60, 2400


def peak_bytes(cells: float, degree: int, unknowns: float, modes: int, ranks: int) -> float:
    """On all `ranks` together, for a DtN map up to the order `modes`."""
    columns = (modes + 1) ** 2
    matrices = PER_ENTRY * DISTINCT * cells * comb(degree + 3, 3) ** 2
    factors = PER_FACTOR_ENTRY * FILL * unknowns ** (4 / 3)
    basis = PER_BASIS_ENTRY * unknowns * columns
    return matrices + factors + basis + ranks * (LOADED + PER_REDUCED_ENTRY * columns**2)
