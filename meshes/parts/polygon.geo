// The space between the circle and one polygon with the corners (xs[i], ys[i]). Other files include this one.
Include "circle.geo";

n = #xs[];
For i In {1:n}
  Point(i) = {xs[i - 1], ys[i - 1], 0};
EndFor
For i In {1:n}
  Line(i) = {i, i % n + 1};
EndFor
Curve Loop(1) = {1:n};
Plane Surface(1) = {100, 1};
Physical Curve("wall") = {1:n};
Physical Surface("air") = {1};
