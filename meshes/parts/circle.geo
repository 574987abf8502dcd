// The artificial boundary: curve loop 100, a circle of radius R about (X, 0). The other files include this one.
Point(100) = {X, 0, 0};
For i In {0:3}
  Point(101 + i) = {X + R * Cos(i * Pi / 2), R * Sin(i * Pi / 2), 0};
EndFor
For i In {0:3}
  Circle(101 + i) = {101 + i, 100, 101 + (i + 1) % 4};
EndFor
Curve Loop(100) = {101:104};
Physical Curve("circle") = {101:104};
