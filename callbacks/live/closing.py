"""Closing a round: once for each process however many ask, and with one result for all of them."""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from sqlalchemy import Row

from classroom import rounds
from classroom.database import Database
from classroom.questions import POLL, VOTE, poll_results, vote_results
from classroom.refusals import Missing, Unavailable
from classroom.rounds import Document
from classroom.scoring import game_results
from layouts.live.reasons import explained

from ..hosting.turns import Busy
from .economy import rules_of, solver

AT_ONCE = 4
# After so many seconds with no results, whoever closed the round has probably been stopped.
ABANDONED_AFTER = 5


def is_overdue(round: Row) -> bool:
    """Its timer has run out, or it was left half closed."""
    waited = ABANDONED_AFTER if round.closed else 0
    return bool(round.ends) and not round.settled and time.time() >= round.ends + waited


def _settle(database: Database, code: str, number: int) -> Document:
    rounds.freeze(database, code, number)
    if (round := rounds.find_round(database, code, number)).summary is not None:
        return round.summary
    players = rounds.players_in(database, code, number)
    if (kind := round.brief["kind"]) in (VOTE, POLL):
        results = (vote_results if kind == VOTE else poll_results)(round, players)
    else:
        with solver():
            results = game_results(rules := rules_of(round.settings, round.format), round, players)
        for action, own in results.by_seat.values():
            own |= explained(rules, action, own)
    counts = {"players": len(players), "simulated": sum(player.simulated for player in players)}
    summary = {"round": number, "format": round.format} | counts | results.summary
    by_seat = {seat: (action, own | counts) for seat, (action, own) in results.by_seat.items()}
    rounds.record(database, code, number, replace(results, summary=summary, by_seat=by_seat))
    return rounds.find_round(database, code, number).summary


class Closer:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._workers = ThreadPoolExecutor(AT_ONCE)
        self._jobs: dict[tuple[str, int], Future[Document]] = {}

    def close(self, database: Database, code: str, number: int) -> Document:
        # The acting ends now, even if the results have to wait for other rooms'.
        rounds.freeze(database, code, number)
        return self.begin(database, code, number, after_failure=True).result()

    def begin(
        self, database: Database, code: str, number: int, after_failure: bool = False
    ) -> Future[Document]:
        """A job that failed for good is remembered, or else every poll would start it again."""
        with self._lock:
            self._jobs = {key: job for key, job in self._jobs.items() if not _is_spent(job)}
            job = self._jobs.get((code, number))
            if job is None or (after_failure and job.done()):
                job = self._jobs[code, number] = self._workers.submit(
                    _settle, database, code, number
                )
        return job


def _is_spent(job: Future[Document]) -> bool:
    return job.done() and isinstance(job.exception(), Busy | Missing | Unavailable | None)
