"""What every page shares: the links on top, the rail of controls and the share dialog."""

import json

from dash import dcc, html
from dash.development.base_component import Component

from mechanism.experiment.catalogue import PLAYABLE

from .controls import action, attributes, control, live_action
from .live.briefs import name_of_game
from .pages import be_the_seller
from .settings import SETTINGS, activities, audience, defaults_of, economy, keys_of
from .settings.kinds import Setting
from .settings.presets import FIGURES, STORIES, Preset
from .teaching.lessons import questions_by_lesson
from .teaching.plan import PLAN

# The address of each page that the top row leads to, and its name.
LINKED = {
    "": "Allocation",
    "benchmarks": "Benchmarks",
    "audience": "Audience",
    "schemes": "Schemes",
    "data": "Your data",
    "learn": "Learn",
}
PAGES = LINKED | {be_the_seller.ADDRESS: "Be the seller"}
EMBED = "embed"
# Requests carry the upload on its page, and elsewhere when it gives the types. Then the `money`
# settings are in its units.
UPLOAD = {
    "page": "data",
    "namesWhen": ("use", "room"),
    "typesWhen": ("dist", economy.OWN_TYPES),
    "money": (
        *("c", "phi1", "phi2", "type", "price", "extra", "perhead", "sponsor"),
        *keys_of(*economy.PROBE, economy.REPORT, *audience.OTHERS),
    ),
}

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<meta name="color-scheme" content="light dark">
<title>{%title%}</title>
{%css%}
OUR_HEAD
</head>
<body>
<noscript>Clubgood needs JavaScript to draw its plots.</noscript>
{%app_entry%}
{%config%}
{%scripts%}
{%renderer%}
</body>
</html>"""


def index(prefix: str, script_tags: str) -> str:
    """The HTML around Dash's layout, with what the scripts need to know of the settings."""
    declared = {
        "prefix": prefix,
        "pages": PAGES,
        "defaults": defaults_of(*SETTINGS.values()),
        "always": keys_of(*economy.PAIR),
        "upload": UPLOAD,
        "room": {"pair": keys_of(*economy.ECONOMY), "market": keys_of(*audience.MARKET)},
        "plan": PLAN,
        "lessons": questions_by_lesson(),
        "games": {key: name_of_game(key) for key in PLAYABLE},
        "lecturers": (*keys_of(*activities.LESSON), "projector", "plot", "round", "played"),
    }
    data = json.dumps(declared, separators=(",", ":")).replace("<", "\\u003c")
    head = [
        f'<link rel="icon" href="{prefix}assets/icon.svg">',
        f'<script id="declared" type="application/json">{data}</script>',
        script_tags,
    ]
    return INDEX.replace("OUR_HEAD", "\n".join(head))


def shell(prefix: str) -> Component:
    return html.Div(
        [
            html.A("Skip to the results", href="#page", className="skip"),
            _top(prefix),
            html.P(id="settings", **attributes(data_optional="")),
            _alerts(),
            html.Div(id="busy", role="status"),
            html.Span(id="draft", hidden=True, role="status", **attributes(aria_live="off")),
            _rail(),
            html.P(id="prompt", role="status", **attributes(data_optional="")),
            html.P(id="made-up", role="status"),
            html.P(id="story", role="status"),
            html.Main(id="page", tabIndex=-1),
            _stage_bar(),
            _share_dialog(),
            html.Dialog(id="plan-editor", **attributes(aria_label="My plan")),
            # The callback needs an input and an output, although the scripts call it themselves.
            dcc.Store(id="request"),
            dcc.Store(id="reply"),
        ],
        id="shell",
    )


def _top(prefix: str) -> Component:
    links = [
        html.A(name, href=prefix + address, **attributes(data_page=address))
        for address, name in LINKED.items()
    ]
    tools = [
        *(
            html.Button(switch.label, **attributes(data_switch=switch.key, aria_pressed="false"))
            for switch in (activities.MATHS, SETTINGS["projector"])
        ),
        html.Button("Play with the class", id="open-room"),
        html.Button("My plan", className="open-plan"),
        html.Button("Share", id="open-share"),
        html.Button("Copy as Python", id="open-python"),
    ]
    return html.Header(
        [
            html.Span("Clubgood", className="brand"),
            html.Nav(links, **attributes(aria_label="Pages")),
            html.Button(
                "Tools", id="open-tools", **attributes(aria_expanded="false", aria_controls="tools")
            ),
            html.Div(tools, id="tools"),
        ],
        className="top",
    )


def _alerts() -> Component:
    """A failure has its own Reset, because the embed view shows no other."""
    failure = html.Div(
        [html.Span(id="failure-message"), html.Button("Try again", id="try-again"), _reset()],
        id="failure",
        className="buttons",
        hidden=True,
    )
    return html.Div(
        [html.P(id="connection"), html.P(id="notice"), failure], className="alerts", role="alert"
    )


def _reset() -> Component:
    kept = (*activities.STAGE, activities.MATHS)
    return action("Reset", defaults_of(*(s for s in SETTINGS.values() if s not in kept)))


def _presets() -> Component:
    slate = defaults_of(
        *economy.ECONOMY, *economy.OVERLAYS, economy.PIN, *economy.PROBE, economy.REPORT
    )

    def group(label: str, presets: dict[str, Preset]) -> Component:
        options = [
            html.Option(
                name,
                value=json.dumps(slate | preset.inputs),
                **attributes(data_opens=preset.page, data_sentence=preset.sentence),
            )
            for name, preset in presets.items()
        ]
        return html.Optgroup(options, label=label)

    return html.Select(
        [
            html.Option("Load an example…", value=""),
            group("Stories", STORIES),
            group("The paper's figures", FIGURES),
        ],
        id="preset",
        **attributes(aria_label="Load an example", data_shown_with=economy.DISTRIBUTION.key),
    )


def _rail() -> Component:
    def controls(*settings: Setting) -> list[Component]:
        return [control(setting, hidden=True) for setting in settings]

    pi, cost, *side_income = economy.PAIR
    overlays = html.Details(
        [
            html.Summary("Compare in the square"),
            html.Div(
                [*controls(*economy.OVERLAYS), live_action("pin-button")], className="buttons"
            ),
            html.P(id="pin-error", className="error", role="alert"),
        ],
        id="overlays",
        hidden=True,
        **attributes(data_shown_with=economy.OVERLAYS[0].key),
    )
    scale = html.Details(
        [html.Summary("Value scale"), *controls(economy.SCALE)],
        id="scale",
        **attributes(data_shown_with=economy.SCALE.key),
    )
    kind, *shape = economy.SECOND
    second = html.Details(
        [
            html.Summary("Buyer 2 is different", id="second-title"),
            *controls(kind, audience.SECOND_SIZE, *shape),
        ],
        id="second",
        **attributes(data_shown_with=f"{kind.key} {shape[0].key}"),
    )
    weight = html.Details(
        [
            html.Summary(economy.WEIGHT.label),
            *controls(economy.WEIGHT),
            action("Just break even", {economy.WEIGHT.key: economy.WEIGHT.word}),
            html.P(id="weight-note", className="note", **attributes(data_optional="")),
        ],
        id="weight",
        **attributes(data_shown_with=economy.WEIGHT.key),
    )
    parts = (
        *controls(audience.BUYERS, *audience.VALUE, pi),
        html.P(id="pi-meaning", className="meaning", **attributes(data_optional="")),
        *controls(cost, *audience.INCOME, *side_income, economy.TYPES[0]),
        html.Img(id="density", alt="", hidden=True, **attributes(data_optional="")),
        html.P(id="types-note", className="meaning", **attributes(data_optional="")),
        *controls(*economy.TYPES[1:], *activities.SELLER),
        second,
        scale,
        weight,
        overlays,
        html.Div([_presets(), _reset()], className="presets"),
    )
    fold = html.Button(
        "Settings", id="fold", **attributes(aria_expanded="true", aria_controls="dials")
    )
    enlarge = html.Button("More room", id="enlarge")
    return html.Aside(
        [html.Div([enlarge, fold], id="dock-bar"), html.Div(list(parts), id="dials")],
        id="rail",
        **attributes(aria_label="Settings"),
    )


def _stage_bar() -> Component:
    return html.Footer(
        [
            html.Button(id="leave"),
            html.Button("QR code", id="open-qr"),
            html.Button("← Previous", id="previous"),
            html.Span(id="slide"),
            html.P(id="place", **attributes(data_optional="")),
            html.Button("Next →", id="next"),
            html.A("Open in Clubgood", id="full-site", href="#", target="_blank"),
        ],
        className="stage-bar",
    )


def _share_dialog() -> Component:
    def copyable(name: str, title: str) -> Component:
        copy = html.Button("Copy", **attributes(data_copy=name, aria_label=f"Copy: {title}"))
        return html.Section(
            [
                html.Div([html.H2(title), copy], className="plot-head"),
                html.Pre(id=name, tabIndex=0),
            ],
            id=f"{name}-section",
        )

    return html.Dialog(
        [
            html.Div(
                [html.Img(id="qr", alt="QR code of this link"), html.P(id="share-note")],
                id="qr-section",
            ),
            copyable("link", "Link for students"),
            copyable("embed", "Embed one plot in a course page"),
            copyable("python", "Python that reproduces these numbers"),
            html.Button("Close", id="close-share"),
        ],
        id="share",
        **attributes(aria_label="Take it with you"),
    )
