"""SVG files, resolved as a browser does it. Renderers turn arcs into cubics, so none is used."""
