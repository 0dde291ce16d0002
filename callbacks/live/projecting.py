"""From a stored round to its slides."""

from sqlalchemy import Row

from classroom.database import Database
from classroom.questions import POLL, QUESTION, VOTE
from classroom.views import games_up_to
from layouts.figures.base import Plot
from layouts.live import slides
from layouts.live.comparison import Game, comparison_slide
from layouts.live.slides import Slide
from layouts.teaching.lessons import LESSONS

from ..memory import remembered
from ..pages import view_of
from ..slides import opening
from ..state import read_state
from .economy import in_words, solver

# As many as a projector has room for.
MOST_COMPARED = 8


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
    if round.format == QUESTION:
        return slides.vote_slides(brief, summary, [None, None])
    return slides.game_slides(round.theory, summary) + _comparison(database, round)


def _comparison(database: Database, round: Row) -> list[Slide]:
    played = games_up_to(database, round.room, round.number, MOST_COMPARED + 1)
    games = [
        Game(game.number, game.brief["title"], *in_words(game.settings), game.theory, game.summary)
        for game in played[-MOST_COMPARED:]
    ]
    if len(games) < 2 or round.rehearsal:
        return []
    return [comparison_slide(games, round.theory["scale"], len(played) > len(games))]
