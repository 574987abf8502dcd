"""From a problem to a DOLFINx mesh of the space between the obstacles and the circle Γ_R.

gmsh makes one coarse triangulation whose edges carry the true curves. Corner grading and refinement
divide its cells in their reference coordinates, so every new node lands on those curves.
All lengths are in units of the problem's frame.
"""

import scatres.runtime.stack  # noqa: F401
