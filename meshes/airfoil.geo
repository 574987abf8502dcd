// A NACA four-digit airfoil of chord 1, with its blunt trailing edge.
camber = 0.02; crest = 0.4; thickness = 0.12;  // NACA 2412
n = 20;                                        // intervals on each surface
X = 0.5; R = 0.8;
Include "parts/circle.geo";

// From the trailing edge over the upper surface, around the nose and back.
For i In {0:2 * n}
  root = Cos(Pi * i / (2 * n));  // the square root of x, negative below
  x = root^2;
  half = 5 * thickness * root * (0.2969 - Fabs(root) * (0.126 + x * (0.3516 - x * (0.2843 - 0.1015 * x))));
  span = (x < crest) ? crest : 1 - crest;
  height = camber * (1 - ((x - crest) / span)^2);
  slope = Atan(2 * camber * (crest - x) / span^2);
  Point(1000 + i) = {x - half * Sin(slope), height + half * Cos(slope), 0};
EndFor
Spline(1) = {1000:1000 + 2 * n};
Line(2) = {1000 + 2 * n, 1000};
Curve Loop(1) = {1, 2};
Plane Surface(1) = {100, 1};
Physical Curve("wing") = {1, 2};
Physical Surface("air") = {1};
