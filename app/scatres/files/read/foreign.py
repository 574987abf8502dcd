"""Formats that scatres knows but does not read, and the way from each to one that it does."""

import re
from pathlib import Path

from scatres.errors import InputError
from scatres.files.read.text import refuse_stand_in

_GMSH = "convert it with gmsh: gmsh IN -0 -o part.msh"
_MESHIO = "convert it with meshio (pip install meshio): meshio convert IN part.msh --output-format gmsh22"
_FREEFEM = (
    'write the mesh in FreeFEM with savemesh(Th, "part.mesh"), and convert that with gmsh: '
    "gmsh part.mesh -0 -o part.msh"
)
_DXF = "export it as DXF"
_SVG = "open it in Inkscape, and save it as SVG"
_STEP = "export it as STEP, or its section as DXF"
_STL = "export it as STL, such as with MeshLab or Blender"
_CSV = "save the columns of x and y as CSV"
_GIS = "project it to metres and export it as WKT, such as with ogr2ogr -f CSV -lco GEOMETRY=AS_WKT -t_srs"
_TRACE = "trace it, such as with Inkscape's Trace Bitmap, and save the outline as SVG"
# The endings of file names, what such a file is, and what to do with it.
_KNOWN = (
    (".edp .idp", "a FreeFEM script", _FREEFEM),
    (".mesh", "a Medit or FreeFEM mesh", _GMSH),
    (".vtk", "a VTK mesh", _GMSH),
    (".unv", "an I-deas or Salome mesh", _GMSH),
    (".bdf .nas", "a Nastran mesh", _GMSH),
    (".med", "a Salome mesh", _MESHIO),
    (".vtu", "a VTK mesh", _MESHIO),
    (".inp", "an Abaqus mesh", _MESHIO),
    (".xml", "an XML file, perhaps a mesh of legacy FEniCS", _MESHIO),
    (".vol", "a Netgen mesh", _MESHIO),
    (".e .exo", "an Exodus mesh", _MESHIO),
    (".su2", "an SU2 mesh", _MESHIO),
    (".h5", "an HDF5 file", "if it holds a mesh, give the .xdmf file that goes with it"),
    (".poly .node .ele", "a file of the mesher Triangle", _CSV),
    (".mph .mphtxt .mphbin", "a COMSOL file", "export the geometry as DXF, or as STEP if it is a solid"),
    (".dwg", "an AutoCAD drawing", f"{_DXF}, or convert it with LibreDWG's dwg2dxf"),
    (".gds .gdsii .oas", "a chip layout", f"{_DXF}, such as with KLayout"),
    (".ai .eps .ps .pdf .cdr .emf .wmf .svgz", "a picture of curves", _SVG),
    (".iges .igs .sldprt .ipt .f3d .fcstd .3dm .x_t .sat .scad", "a CAD model", _STEP),
    (".obj .ply .off .3mf .glb .gltf", "a surface of triangles", _STL),
    (".xls .xlsx .ods .numbers", "a spreadsheet", _CSV),
    (".mat", "a MATLAB file", f"{_CSV}, with writematrix"),
    (".npy", "a NumPy array", f"{_CSV}, with numpy.savetxt"),
    (".shp .gpkg .kml .kmz .gpx", "a map", f"{_GIS} and the EPSG code of its UTM zone"),
    (".png .jpg .jpeg .tif .tiff .bmp .gif", "a picture of pixels", _TRACE),
)
FOREIGN = {suffix: (kind, way) for suffixes, kind, way in _KNOWN for suffix in suffixes.split()}
# Other programs call their meshes .msh too. FreeFEM's begins with three counts, and Fluent's with a bracket.
OTHER_MSH = (
    (re.compile(rb"\s*[0-9]+ +[0-9]+ +[0-9]+\s*\n"), ("a FreeFEM mesh, and not one of gmsh", _FREEFEM)),
    (re.compile(rb"\s*\([0-9]"), ("an Ansys Fluent mesh, and not one of gmsh", _MESHIO)),
)


def _start(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(200)
    except OSError:  # its reader will say why
        return b""


def refuse_foreign(path: Path) -> None:
    """Refuse a file of a known format that scatres does not read, with the way to convert it."""
    suffix = path.suffix.lower()
    found = FOREIGN.get(suffix)
    if suffix == ".msh":
        found = next((other for pattern, other in OTHER_MSH if pattern.match(_start(path))), None)
    if found:
        kind, way = found
        raise InputError(f"is {kind}, which scatres does not read; {way.replace(' IN ', f' in{suffix} ')}")
    refuse_stand_in(_start(path))
