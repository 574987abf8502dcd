// The unit disk of Xi, Gong and Sun.
X = 0; R = 1.25;
Include "parts/circle.geo";

Point(1) = {1, 0, 0}; Point(2) = {0, 1, 0}; Point(3) = {-1, 0, 0}; Point(4) = {0, -1, 0};
For i In {1:4}
  Circle(i) = {i, 100, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {100, 1};
Physical Curve("wall") = {1:4};
Physical Surface("air") = {1};
