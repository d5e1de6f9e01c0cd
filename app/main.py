"""The dashboard for `panel serve app`."""

from homotomo.dashboard.page import Dashboard
from homotomo.dashboard.server import prepare_process
from homotomo.dashboard.server.pages import page_if_room

prepare_process()
page_if_room(lambda: Dashboard().panel).servable()
