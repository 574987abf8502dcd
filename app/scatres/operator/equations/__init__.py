"""The forms of the wave equations, and their assembly."""

from scatres.operator.equations.equation import Equation
from scatres.operator.equations.helmholtz import Helmholtz
from scatres.operator.equations.maxwell import Maxwell
from scatres.problem.kind import Kind


def equation_of(kind: Kind) -> Equation:
    return Maxwell() if kind.wave.vector else Helmholtz(kind.space)
