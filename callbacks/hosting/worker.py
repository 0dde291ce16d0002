"""The gunicorn worker that runs uvicorn."""

import os
import signal

from uvicorn_worker import UvicornWorker

from .bridge import Bridge
from .connections import SETTINGS


class Worker(UvicornWorker):
    CONFIG_KWARGS = SETTINGS

    def load_wsgi(self) -> None:
        self.wsgi = Bridge(self.app.wsgi(), self.sockets[0].getsockname())

    def init_signals(self) -> None:
        super().init_signals()
        # Having stopped, uvicorn raises its signal again, which must not cut the exit short.
        for stop in (signal.SIGTERM, signal.SIGINT):
            signal.signal(stop, self.handle_quit)
        # A closed terminal signals every process. The master then stops its workers in good order.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    async def callback_notify(self) -> None:
        """A worker whose master was killed must not go on serving unseen."""
        await super().callback_notify()
        if os.getppid() != self.ppid:
            signal.raise_signal(signal.SIGTERM)
