"""A server whose page has only upload controls, and lists what they were given.

`panel serve` runs it as an app. As a script it is served as homotomo's own page is.
"""

import hashlib
import sys
from types import SimpleNamespace

import panel as pn

from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import tag
from homotomo.dashboard.widgets.uploads import Upload


def page():
    listing, kept = Text(), []

    def take(sources):
        kept[:] = sources
        sums = (f"{s.name}={hashlib.sha1(s.content.read_bytes()).hexdigest()[:8]}" for s in sources)
        listing.show(tag("p", f"Got {' '.join(sums)}."))

    return pn.Column(
        Upload("Send", "Files.", take), Upload("Zone", "Any.", take, zone=True), listing
    )


if __name__ == "__main__":
    from homotomo.dashboard import server

    server.Dashboard = lambda *_, **__: SimpleNamespace(panel=page())
    made = server.create_server("127.0.0.1", int(sys.argv[-1]), None, None)
    made.start()
    made.io_loop.start()
elif __name__.startswith("bokeh_app"):
    page().servable()
