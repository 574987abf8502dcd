// The unit square of Xi, Gong and Sun.
X = 0; R = 0.85;
xs[] = {-0.5, 0.5, 0.5, -0.5};
ys[] = {-0.5, -0.5, 0.5, 0.5};
Include "parts/polygon.geo";
