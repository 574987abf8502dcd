// A Helmholtz resonator: a round shell with a slot. Its lowest resonance is far longer than the shell.
SetFactory("OpenCASCADE");
inner = 0.8; mouth = 0.2;

Disk(1) = {0, 0, 0, 1.5};
Disk(2) = {0, 0, 0, 1};
Disk(3) = {0, 0, 0, inner};
Rectangle(4) = {0, -mouth / 2, 0, 1.2, mouth};
BooleanDifference(5) = {Surface{2}; Delete;}{Surface{3, 4}; Delete;};
BooleanDifference(6) = {Surface{1}; Delete;}{Surface{5}; Delete;};

e = 1e-3;
cavity[] = Curve In BoundingBox{-inner - e, -inner - e, -e, inner + e, inner + e, e};
Physical Curve("cavity") = {cavity[]};
Physical Surface("air") = {6};
