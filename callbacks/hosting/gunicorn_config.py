"""gunicorn's settings for the container: `gunicorn -c python:callbacks.hosting.gunicorn_config`."""

import os
import re
from typing import Any

from .address import HOST, PORT, with_port
from .connections import SECONDS_IDLE
from .process import core_for_a_worker, keep_to, tune

bind = with_port(HOST, PORT)
workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
worker_class = "callbacks.hosting.worker.Worker"
preload_app = True
graceful_timeout = 8
keepalive = SECONDS_IDLE
# Neither of these may write to the file system, which can be read-only.
worker_tmp_dir = "/dev/shm" if os.path.isdir("/dev/shm") else None
control_socket_disable = True


def when_ready(arbiter: Any) -> None:
    """Compress what a first visit needs before the workers fork, so that they share it."""
    client = arbiter.app.wsgi().test_client()
    for address in re.findall(r'(?:src|href)="([^"]+)"', client.get("/").text):
        for encoding in ("br", "gzip"):
            client.get(address, headers={"Accept-Encoding": encoding})
    tune()


def pre_fork(arbiter: Any, worker: Any) -> None:
    taken = [other.core for other in arbiter.WORKERS.values()]
    worker.core = core_for_a_worker(arbiter.num_workers, taken)


def post_fork(_: Any, worker: Any) -> None:
    if worker.core is not None:
        keep_to(worker.core)
