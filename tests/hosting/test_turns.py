"""The order of jobs in a worker. Events, not clocks, decide what happens when."""

import http.client
import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app import server
from callbacks import reply
from callbacks.hosting import turns
from callbacks.hosting.turns import (
    CLASS,
    DRAFT,
    FULL_REPLY,
    LONG_REPLY,
    REFINEMENT,
    UPLOAD,
    Abandoned,
    Busy,
    Turns,
)
from callbacks.memory import MEMORY
from mechanism.support.effort import checkpoint
from tests.support import servers
from tests.support.servers import until
from tests.support.views import post, reply_to


@pytest.fixture
def worker():
    """Starts jobs that run until they are told to end, and notes who starts and who ends."""

    class Worker:
        turns, log, ends, gone = Turns(), [], {}, set()

        def start(self, name, kind, subject=None):
            def job():
                with self.turns.turn(kind, lambda: name not in self.gone, subject):
                    self.log.append(f"{name} starts")
                    while not self.ends[name].is_set():
                        checkpoint()
                    self.log.append(f"{name} ends")

            waiting = len(self.turns._jobs)
            self.ends.setdefault(name, threading.Event())
            future = pool.submit(job)
            until(lambda: future.done() or len(self.turns._jobs) > waiting)
            return future

        def briefly(self, name, kind, subject=None):
            self.ends[name] = threading.Event()
            self.ends[name].set()
            return self.start(name, kind, subject)

    with ThreadPoolExecutor(16) as pool:
        yield (worker := Worker())
        for end in worker.ends.values():
            end.set()


def test_a_refinement_gives_way_to_a_draft_and_then_goes_on(worker):
    refinement = worker.start("refinement", REFINEMENT)
    until(lambda: worker.log)
    worker.briefly("draft", DRAFT).result(60)
    worker.ends["refinement"].set()
    refinement.result(60)
    assert worker.log == ["refinement starts", "draft starts", "draft ends", "refinement ends"]


def test_a_reply_that_runs_long_lets_drafts_pass(worker):
    long = worker.start("long", FULL_REPLY)
    worker.briefly("draft", DRAFT).result(60)
    assert not long.done()


@pytest.mark.parametrize("behind_an_upload", [False, True])
def test_a_reply_that_runs_long_holds_nothing_while_it_waits(worker, behind_an_upload):
    def work():
        worker.log.append("reply starts")
        try:
            while all(job.kind is not LONG_REPLY for job in worker.turns._jobs[:]):
                checkpoint()
        finally:
            worker.log.append("reply lets go")
        return "result"

    once = ["reply starts", "reply lets go"]
    if behind_an_upload:
        worker.start("upload", UPLOAD)
        until(lambda: worker.log)
    with ThreadPoolExecutor(1) as pool:
        asked = pool.submit(worker.turns.run, work, FULL_REPLY, lambda: True)
        until(lambda: "reply lets go" in worker.log)
        worker.ends.get("upload", threading.Event()).set()
        assert asked.result(60) == "result"
    twice = ["upload starts", *once, "upload ends", *once]
    assert worker.log == (twice if behind_an_upload else once)


def test_a_refinement_is_put_off_for_an_upload(worker):
    refinement = worker.start("refinement", REFINEMENT)
    worker.start("upload", UPLOAD)
    with pytest.raises(Busy):
        refinement.result(60)


@pytest.mark.slow
def test_refinements_are_put_off_while_first_replies_queue(worker, monkeypatch):
    monkeypatch.setattr(turns, "SECONDS_CROWDED", 600)
    refinement = worker.start("refinement", REFINEMENT)
    drafts = [worker.start(number, CLASS) for number in range(turns.CROWD)]
    with pytest.raises(Busy):
        refinement.result(60)
    for number, draft in enumerate(drafts):
        worker.ends[number].set()
        draft.result(60)
    with pytest.raises(Busy):
        worker.briefly("later", REFINEMENT).result(60)


def test_work_that_nobody_waits_for_is_dropped_whether_or_not_it_has_started(worker):
    running, waiting = worker.start("running", UPLOAD), worker.start("waiting", UPLOAD)
    until(lambda: worker.log)
    for name, future in (("waiting", waiting), ("running", running)):
        worker.gone.add(name)
        with pytest.raises(Abandoned):
            future.result(60)
    worker.briefly("next", UPLOAD).result(60)
    assert worker.log == ["running starts", "next starts", "next ends"]


def test_jobs_on_one_subject_do_not_overlap(worker):
    first = worker.start("first", REFINEMENT, "same")
    until(lambda: worker.log)
    second = worker.briefly("second", FULL_REPLY, "same")
    worker.briefly("other", DRAFT, "other").result(60)
    worker.ends["first"].set()
    assert (first.result(60), second.result(60)) == (None, None)
    assert worker.log.index("first ends") < worker.log.index("second starts")


def test_when_the_slow_kinds_are_full_drafts_are_still_served(monkeypatch):
    MEMORY.clear()
    for kind in (REFINEMENT, UPLOAD):
        monkeypatch.setattr(kind, "places", 0)
    assert reply_to("audience", refines=True) == {"later": True}
    assert server.test_client().post("/upload", data=b"1\n2\n").status_code == 503
    assert reply_to("audience", draft=True)["plots"]


def test_a_crowded_worker_says_so_with_its_drafts(monkeypatch):
    MEMORY.clear()
    monkeypatch.setattr(turns.TURNS, "_crowded_until", 0)
    assert "crowded" not in reply_to("audience", draft=True)
    monkeypatch.setattr(turns.TURNS, "_crowded_until", float("inf"))
    assert reply_to("audience", draft=True)["crowded"]
    assert reply_to("audience", refines=True) == {"later": True}


@pytest.mark.slow
def test_identical_requests_are_computed_once(monkeypatch):
    MEMORY.clear()
    calls, work_out = [], reply.work_out
    monkeypatch.setattr(reply, "work_out", lambda *given: calls.append(1) or work_out(*given))
    request = {"page": "audience", "query": {"n": "40"}, "hidden": ["share", "steepening"]}
    with ThreadPoolExecutor(5) as pool:
        replies = list(pool.map(post, [request] * 5))
    assert [each.json for each in replies] == [replies[0].json] * 5
    assert len(calls) == 1


def test_a_slow_formula_meets_the_time_limit_and_loses_nothing(monkeypatch):
    MEMORY.clear()
    monkeypatch.setattr(turns, "TIME_LIMIT", 0.01)
    answer = reply_to("audience", {"g": "formula", "n": "50", "dist": "humps"})
    assert "more than the limit of 10 seconds" in answer["errors"]["v"]
    assert answer["unsolved"]
    response = post({"page": "audience", "query": {"n": "1000"}})
    assert response.status_code == 400
    assert "limit of 10 seconds" in response.json["error"]


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--host", "127.0.0.1"]], ids=["alone", "gunicorn"])
def test_a_real_server_holds_many_connections_and_drops_abandoned_work(flags, tmp_path):
    port, log = servers.free_port(), tmp_path / "log"
    command = [sys.executable, "-m", "tests.support.endless_app", "--no-browser", *flags]
    with log.open("w") as output, servers.running(command, port, output=output) as process:
        lines = [http.client.HTTPConnection("127.0.0.1", port, timeout=60) for _ in range(300)]
        for line in lines:
            line.request("GET", "/health")
            assert line.getresponse().read() == b"OK"
        body = json.dumps({"given": {"page": "audience", "refines": True}})
        lines[0].request("POST", servers.CALLBACK, body, {"Content-Type": "application/json"})
        until(lambda: "started" in log.read_text())
        for line in lines:
            line.close()
        until(lambda: "ended" in log.read_text())
    assert "ended by Abandoned" in log.read_text()
    assert f"running at http://127.0.0.1:{port}/" in log.read_text()
    assert process.returncode == 0
