"""For docker/check: the readers that rest on ezdxf, cssselect2 and h5py work in the image."""

from pathlib import Path

import ezdxf
import numpy as np

import scatres

# DOLFINx may be imported once scatres has been.
# isort: split
from dolfinx import io, mesh
from mpi4py import MPI

REGION, TOL = (0.5, 1.5, -1.5, -0.5), 1e-4

drawing = ezdxf.new()
drawing.modelspace().add_lwpolyline([(0, 0), (1, 0), (1, 1), (0, 1)], close=True)
drawing.saveas("square.dxf")
Path("square.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"><rect width="1" height="1"/></svg>')

# A mesh is that of the space around the obstacle.
box = mesh.create_rectangle(MPI.COMM_WORLD, [(-1, -1), (1, 1)], (4, 4))
cells = np.arange(box.topology.index_map(2).size_local, dtype=np.int32)
around = cells[np.abs(mesh.compute_midpoints(box, 2, cells)).max(axis=1) > 0.5]
with io.XDMFFile(MPI.COMM_WORLD, "square.xdmf", "w") as file:
    file.write_mesh(mesh.create_submesh(box, 2, around)[0])

expected = scatres.solve(scatres.Problem([scatres.Obstacle(scatres.Square())]), REGION, TOL).k
assert len(expected) == 2
for name in ("square.dxf", "square.svg", "square.xdmf"):
    np.testing.assert_allclose(
        scatres.solve(scatres.read_case(name).problem, REGION, TOL).k, expected, 2 * TOL
    )
    print(name, "agrees")
