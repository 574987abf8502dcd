// The L-shape of Xi, Gong and Sun: the unit square without its upper right quarter.
X = 0; R = 0.85;
xs[] = {-0.5, 0.5, 0.5, 0, 0, -0.5};
ys[] = {-0.5, -0.5, 0, 0, 0.5, 0.5};
Include "parts/polygon.geo";
