"""What a page that was run without a browser sent to its Gantt charts."""

import json


def gantt_data(app, key):
    """The chart whose key begins so."""
    sent = (json.loads(element.proto.json) for element in app.get("bidi_component"))
    return next(json.loads(d["chart"]) for d in sent if "chart" in d and d["board"].startswith(key))
