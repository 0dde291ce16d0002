"""gunicorn's settings for the container: `gunicorn -c python:callbacks.hosting.gunicorn_config`."""

import os
import re
from typing import Any

from .process import CONNECTIONS, THREADS, core_for_a_worker, keep_to, tune

bind = f"{os.environ.get('CLUBGOOD_HOST', '0.0.0.0')}:{os.environ.get('PORT', '8050')}"
workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
worker_class = "gthread"
threads = THREADS
worker_connections = CONNECTIONS
preload_app = True
graceful_timeout = 8
# As much as nginx allows, for links that hold a long list in their query.
limit_request_line = 8190
# Longer than the pause between a visitor's moves, so that connections are reused.
keepalive = 30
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
