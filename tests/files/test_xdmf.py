"""XDMF meshes give the drawing of the mesh that was written; other programs' meshes are named."""

import numpy as np
import pytest
from gmsh_samples import CORE, FILLED, NAMED, write_msh

from scatres import Group, InputError, MeshProblem, read_mesh, solve
from scatres.meshing.gmsh_session import gmsh_model

SQUARE = """<Xdmf Version="3.0"><Domain><Grid>
<Geometry GeometryType="XY"><DataItem Dimensions="4 2" Format="XML">0 0 1 0 1 1 0 1</DataItem></Geometry>
<Topology TopologyType="Mixed"><DataItem Dimensions="12">2 2 0 1 4 0 1 2 4 0 3 2</DataItem></Topology>
<Attribute Name="gmsh:geometrical" Center="Cell"><DataItem Dimensions="3">1 1 1</DataItem></Attribute>
<Attribute Name="gmsh:physical" Center="Cell"><DataItem Dimensions="3">7 0 5</DataItem></Attribute>
</Grid></Domain></Xdmf>"""


@pytest.mark.parametrize("order", [1, 2])
def test_a_mesh_that_dolfinx_wrote_gives_the_values_of_its_gmsh_file(tmp_path, order):
    import dolfinx.io.gmsh
    from mpi4py import MPI

    msh = write_msh(tmp_path, FILLED + NAMED + CORE, ElementOrder=order)
    with gmsh_model({}) as gmsh:
        gmsh.merge(str(msh))
        data = dolfinx.io.gmsh.model_to_mesh(gmsh.model, MPI.COMM_SELF, 0, gdim=2)
    with dolfinx.io.XDMFFile(MPI.COMM_SELF, tmp_path / "part.xdmf", "w") as file:
        file.write_mesh(data.mesh)
        for tags in (data.cell_tags, data.facet_tags):
            file.write_meshtags(tags, data.mesh.geometry)
    drawings = read_mesh(tmp_path / "part.xdmf"), read_mesh(msh)
    assert drawings[0].groups(1).keys() == drawings[1].groups(1).keys()
    problems = (MeshProblem(drawing, [Group(5, index=3)], "TM") for drawing in drawings)
    found, expected = ([r.k for r in solve(problem, (0.2, 1.5, -0.5, 0), degree=2)] for problem in problems)
    assert expected
    assert found == pytest.approx(expected, rel=1e-6)
    (tmp_path / "part.h5").unlink()
    with pytest.raises(InputError, match=r"part\.h5; keep both files together"):
        read_mesh(tmp_path / "part.xdmf")


def test_a_mixed_topology_has_groups_of_cells_and_of_edges(tmp_path):
    (tmp_path / "part.xdmf").write_text(SQUARE)
    drawing = read_mesh(tmp_path / "part.xdmf")
    assert (list(drawing.groups(1)), list(drawing.groups(2))) == ([7], [0, 5])
    assert np.array_equal(drawing.triangles, [[0, 1, 2], [2, 3, 0]])


@pytest.mark.parametrize(
    "geometry",
    [
        '<Geometry Type="XY"><DataItem Dimensions="8">0 0 1 0 1 1 0 1</DataItem>',
        '<Geometry><DataItem Dimensions="4 2">0 0 1 0 1 1 0 1</DataItem>',
        '<Geometry Type="X_Y"><DataItem Dimensions="4">0 1 1 0</DataItem>'
        '<DataItem Dimensions="4">0 0 1 1</DataItem>',
    ],
)
def test_the_points_may_be_written_in_other_ways(tmp_path, geometry):
    start, end = SQUARE.index("<Geometry"), SQUARE.index("</Geometry>")
    (tmp_path / "part.xdmf").write_text(SQUARE[:start] + geometry + SQUARE[end:])
    assert read_mesh(tmp_path / "part.xdmf").points.tolist() == [0, 1, 1 + 1j, 1j]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("part.xdmf", SQUARE.replace("Mixed", "Tetrahedron"), "tetrahedron.*meshio convert"),
        ("part.xdmf", SQUARE.replace("0 3 2<", "0 9 2<"), "node that it does not list"),
        ("part.xdmf", SQUARE[:200], "no XDMF mesh"),
        ("part.msh", "3 1 3\n0 0 1\n1 0 1\n0 1 1\n1 2 3 0\n", "FreeFEM mesh.*savemesh"),
    ],
)
def test_a_mesh_that_is_not_read_is_named_with_the_way(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_mesh(tmp_path / name)
