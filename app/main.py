"""The dashboard for `panel serve app`."""

from homotomo.dashboard.page import Dashboard
from homotomo.dashboard.server import prepare_process

prepare_process()
Dashboard().panel.servable()
