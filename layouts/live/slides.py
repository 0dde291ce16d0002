"""A round as slides for the projector. assets/live/slides.js describes their fields."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mechanism.model.results import ESTIMATES, FEASIBLE, UPPER_BOUND

from ..exports.tables import to_csv
from ..figures.base import Plot
from ..numbers import counted, number, rounded_up, short
from . import contributions, figures
from .figures import Document, Gap
from .points import POINTS, points

Slide = dict[str, Any]

ANSWER_COLUMN = "Most you would pay"
# A demand curve leaves out answers beyond this multiple of the ninth decile.
FAR_OUT = 3
NOBODY = {"name": "nobody", "text": ["Nobody acted in this round."]}


def open_slide(brief: Document, picture: Plot | None = None) -> Slide:
    if brief["kind"] == "vote":
        return _vote_slide("open", brief, picture)
    ask = brief["rule"] if brief["kind"] == "game" else brief["labels"][0]
    text = [brief["text"], " ".join(brief.get("changes", []))]
    return {"name": "open", "lead": ask, "text": [*filter(None, text)], "invites": True}


def _vote_slide(
    name: str, brief: Document, picture: Plot | None, votes: Sequence[int] = ()
) -> Slide:
    choices = [label for _, label in brief["controls"][0]["choices"]]
    slide = {"name": name, "question": brief["question"], "choices": choices, "votes": votes}
    slide["text"] = [brief["text"]] * bool(brief["text"])
    if picture:
        slide |= {"figures": [picture.figure], "caption": picture.caption}
    return slide | ({"saved": figures.votes_figure(choices, votes)} if votes else {})


def vote_slides(
    brief: Document, summary: Document, pictures: Sequence[Plot | None], moral: str = ""
) -> list[Slide]:
    votes, answer = (
        _vote_slide(name, brief, picture, summary["votes"])
        for name, picture in zip(("votes", "answer"), pictures, strict=True)
    )
    if not (right := summary["answer"]):
        return [votes]
    verdict = f"The answer is “{answer['choices'][right - 1]}”. {moral}".strip()
    return [votes, answer | {"text": [], "right": right, "verdict": verdict}]


def poll_slides(brief: Document, summary: Document) -> list[Slide]:
    if not (amounts := summary["amounts"]):
        return [NOBODY]
    usual = FAR_OUT * np.quantile(amounts, 0.9, method="lower") or max(amounts)
    shown = [amount for amount in amounts if amount <= usual]
    caption = f"{counted(len(amounts), 'answer')}, with a median of {short(np.median(amounts))}."
    if beyond := len(amounts) - len(shown):
        caption += f" The plot leaves out {counted(beyond, 'far higher answer')}."
    answers = to_csv(["Name", ANSWER_COLUMN], zip(summary["names"], amounts, strict=True))
    return [
        {
            "name": "demand",
            "title": brief["labels"][0],
            "figures": [figures.demand_figure(amounts, max(shown))],
            "caption": caption,
            "answers": {"csv": answers, "column": ANSWER_COLUMN},
        }
    ]


def game_slides(theory: Document, summary: Document) -> list[Slide]:
    if not summary["players"]:
        return [NOBODY]
    pledged = theory["parts"] == ["pledge"]
    slides = [(contributions.pledges_slide if pledged else _actions)(theory, summary)]
    if not summary["full_groups"]:
        slides[0]["caption"] += " The only group had bots, so there is no class average."
    elif pledged:
        slides.append(contributions.welfare_slide(theory, summary))
    else:
        slides += [_groups(theory, summary), _totals(theory, summary)]
    return [*slides, _forgone(theory, summary)]


def _actions(theory: Document, summary: Document) -> Slide:
    caption = f"{summary['flawless']:,} of {summary['players']:,} made a best choice."
    caption += " A choice off the line counts too, if it earns as much on average."
    if not theory["is_equilibrium"]:
        caption = "Here a lie can pay, so the line shows honesty and not an equilibrium."
    elif theory["method"] in ESTIMATES and theory["parts"][0] == "price":
        caption += " The line is a sampled estimate."
    if wild := int((np.array(summary["actions"]) > figures.action_ceiling(theory, summary)).sum()):
        caption += f" {counted(wild, 'report')} went higher than drawn."
    if summary["bots"]:
        caption += f" Not shown: {counted(summary['bots'], 'bot')} who filled a group."
    return {
        "name": "actions",
        "heading": "what each type did",
        "figures": [
            figures.actions_figure(theory, summary, n) for n in range(len(theory["parts"]))
        ],
        "caption": caption,
    }


def _groups(theory: Document, summary: Document) -> Slide:
    agree, groups = sum(summary["as_in_theory"]), summary["full_groups"]
    caption = (
        f"{agree:,} of {counted(groups, 'group')} got the audience that theory gives their types."
    )
    if theory["regions"]:
        caption += " A mark's colour says who was served" + (
            "; a cross departs from theory." if agree < groups else "."
        )
    draw = figures.pairs_figure if theory["regions"] else figures.audiences_figure
    return {
        "name": "groups",
        "heading": "who was served",
        "figures": [draw(theory, summary)],
        "caption": caption,
    }


def _in_theory(theory: Document, quantity: str) -> str:
    amount, error = theory[quantity], theory[f"{quantity}_error"]
    if theory["method"] not in ESTIMATES or error == 0:
        return points(amount)
    # An error without bound is stored as none.
    if error is None:
        return f"about {points(amount)}"
    text = number(POINTS * amount, 4 if POINTS * error < 0.05 else 2)
    return f"{text} ± {rounded_up(POINTS * error, text)}"


def _totals(theory: Document, summary: Document) -> Slide:
    profit, welfare = (
        Gap.of(f"{label}: {_in_theory(theory, quantity)} in theory", summary, quantity)
        for label, quantity in (("Seller's profit", "profit"), ("Welfare", "welfare"))
    )
    verdict = f"Profit is {profit.verdict} and welfare {welfare.verdict}"
    if profit.verdict == welfare.verdict:
        verdict = f"Both lie {profit.verdict}"
    caption = (
        f"{verdict} the range that chance gives {counted(summary['full_groups'], 'group')} "
        + ("in equilibrium." if theory["is_equilibrium"] else "of honest players; a lie can pay.")
    )
    if theory["status"] == UPPER_BOUND:
        caption += " Theory's profit is only an upper bound."
    elif theory["status"] == FEASIBLE and theory["follows_the_optimum"]:
        caption += " This rule is not proved to be the best."
    figure = figures.gaps_figure([profit, welfare], "points for each group", theory["scale"] / 20)
    return {
        "name": "totals",
        "heading": "profit and welfare",
        "figures": [figure],
        "caption": caption,
    }


def _forgone(theory: Document, summary: Document) -> Slide:
    forgone = np.array(summary["forgone"])
    about = "about " * bool(summary.get("estimated") or theory.get("estimated"))
    others = "play the equilibrium" if theory.get("is_equilibrium") else "are honest"
    others = "pledge as this class did" if "best_reply" in summary else others
    caption = (
        f"If the others {others}, the class's choices forgo {about}{points(forgone.mean())} points "
        "a player on average."
    )
    rows = [(str(rank), name, points(lost)) for rank, name, lost in summary["best"]]
    if (tied := summary["flawless"] - len(rows)) > 0:
        rows.append(("1", f"and {tied:,} more", "0"))
    return {
        "name": "forgone",
        "heading": "what deviating cost",
        "figures": [figures.forgone_figure(theory, summary)],
        "table": [("", "Player", "Forgone"), *rows],
        "caption": caption,
    }
