"""A sheet as a picture, with no Qt, so that the canvas and exported files draw alike.

sheet_drawing, block_drawing  Where every symbol, label and wire goes.
labels, text_metrics          The words on a drawing, and their size.
layering, layout              Sugiyama layout.
wire_routing                  Orthogonal routing.
geometry                      Rectangles, paths and a spatial index.
"""
