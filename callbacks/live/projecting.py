"""From a stored round to its slides."""

from sqlalchemy import Row

from classroom.database import Database
from classroom.questions import POLL, VOTE
from classroom.views import games_up_to
from layouts.figures.base import Plot
from layouts.live import slides
from layouts.live.slides import Slide
from layouts.teaching.lessons import LESSONS

from ..memory import remembered
from ..pages import view_of
from ..slides import opening
from ..state import read_state
from .economy import solver

MOST_COMPARED = 5


@remembered
def _picture(lesson: str, step: int, revealed: bool) -> Plot:
    with solver():
        values = read_state(opening(lesson, step, revealed), {})[0]
        return view_of("learn", values).plots["lesson"]()


def slides_of(database: Database, round: Row) -> list[Slide]:
    brief, summary = round.brief, round.summary
    if round.format == VOTE:
        lesson, step = brief["asked"]["lesson"], brief["asked"]["step"]
        if summary is None:
            return [slides.open_slide(brief, _picture(lesson, step, False))]
        pictures = [_picture(lesson, step, revealed) for revealed in (False, True)]
        return slides.vote_slides(brief, summary, pictures, LESSONS[lesson].steps[step - 1].moral)
    if summary is None:
        return [slides.open_slide(brief)]
    if round.format == POLL:
        return slides.poll_slides(brief, summary)
    games = games_up_to(database, round.room, round.number, MOST_COMPARED)
    named = [(game.number, game.brief["title"], game.summary) for game in games]
    return slides.game_slides(round.theory, summary, named)
