"""Where everything is drawn: mines at the top, ships at the bottom, and each name in its own box.

Rows of places alternate with rows of machines. A line crosses a row only straight down, in a lane
of its own, and moves sideways only between rows. So no line can meet a name.
"""

from pages.network.layout.drawing import Drawing, NameBox, Point, draw_chain

__all__ = ["Drawing", "NameBox", "Point", "draw_chain"]
