"""The route that takes the pieces of an upload, behind the password and the upload's own token."""

from bokeh.server.views.auth_request_handler import AuthRequestHandler

from homotomo.dashboard.process import transfers, workers
from homotomo.support.validation import InputError

ROUTE = "upload"
_TAKEN, _NOT_TAKEN = 204, 205  # a piece may cross its upload's cancelling, which is no error


class PieceHandler(AuthRequestHandler):  # type: ignore[misc]
    """If it refuses a piece, the browser sends it by the websocket, and so learns the reason."""

    async def put(self, token: str) -> None:
        transfer, offset = transfers.under_way.get(token), self.get_query_argument("offset", "")
        if not self.current_user:
            self.set_status(403)
        elif transfer is None or not offset.isdecimal():
            self.set_status(_NOT_TAKEN)
        else:
            try:
                await workers.run(workers.DISK, transfer.write, int(offset), self.request.body)
                self.set_status(_TAKEN)
            except InputError:
                self.set_status(_NOT_TAKEN)
