from itertools import combinations

import numpy as np

from pages.learn.label_places import Box, place_labels, text_size


def test_labels_of_crowded_arcs_cover_no_line_node_or_other_label():
    along = np.linspace(0, 1, 61)
    lines = {
        f"Dumper {rise}": np.column_stack((400 * along, 4 * rise * along * (1 - along)))
        for rise in (-80, 0, 80)
    }
    nodes = [Box(np.array([x, 0.0]), np.array([90.0, 40.0])) for x in (0, 400)]
    sizes = {name: text_size([name, "8"], 19) for name in lines}
    frame = Box(np.array([200.0, 0.0]), np.array([600.0, 300.0]))
    boxes = [place.box for place in place_labels(lines, sizes, nodes, frame, 9).values()]
    assert len(boxes) == len(lines)
    assert not any(one.overlap(other) for one, other in combinations(boxes + nodes, 2))
    assert all(box.distances(line).min() > 0 for box in boxes for line in lines.values())
