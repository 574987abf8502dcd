// A dielectric disk of radius 1. It needs a medium: see microdisk.toml.
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 1};
Circle(2) = {0, 0, 0, 1.5};
Curve Loop(1) = {1};
Curve Loop(2) = {2};
Plane Surface(1) = {1};
Plane Surface(2) = {2, 1};
Physical Surface("disk") = {1};
Physical Surface("air") = {2};
