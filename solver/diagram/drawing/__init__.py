"""A sheet as a picture, with no Qt, so that the canvas and exported files draw alike.

sheet_drawing                Where every symbol, label and wire goes.
block_drawing, wire_drawing  How one block looks, and one wire.
itineraries, route_drawing   The legs of the products' routes, and the paths that they take.
leg_drawing                  How one leg looks.
labels, value_words          The words on a drawing.
text_metrics                 Their size.
layout                       Automatic layout of a sheet, by Sugiyama's method.
route_order, layering        The order in which work flows, and the columns.
arrangement                  The rows and coordinates.
wire_routing                 Orthogonal routing.
geometry                     Rectangles, paths and a spatial index.
"""
