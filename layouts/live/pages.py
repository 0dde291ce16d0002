"""The two pages of a live class. Neither uses Dash, and the phones' has no Plotly either."""

import json
from typing import Any

from classroom.keys import CODE_LENGTH
from classroom.limits import LONGEST_QUESTION

from ..teaching.lessons import questions_by_lesson
from ..teaching.plan import PLAN
from .points import POINTS

# The path of the phones' page.
JOIN = "join"

FRAME = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="robots" content="noindex">
<title>{title} · Clubgood</title>
<link rel="icon" href="{prefix}assets/icon.svg">
<link rel="stylesheet" href="{prefix}assets/base.css">
<link rel="stylesheet" href="{prefix}assets/controls.css">
<link rel="stylesheet" href="{prefix}assets/live/{name}.css">
<script id="declared" type="application/json">{declared}</script>
{more}<script type="module" src="{prefix}assets/live/{name}.js"></script>
</head>
<body>
<noscript>A live class needs JavaScript.</noscript>
{body}
</body>
</html>"""

PHONE = f"""<header><span>Clubgood</span>
<span id="total"></span><strong id="name"></strong></header>
<main>
<p id="connection" role="alert"></p>
<h1 id="title" tabindex="-1">Join a class</h1>
<p id="state" role="status">Loading…</p>
<p id="timer" role="timer"></p>
<p id="lost" class="error" role="alert"></p>
<form id="joining" hidden>
<label for="code">The room's code, {CODE_LENGTH} characters</label>
<input id="code" autocomplete="off" autocapitalize="characters"
  autocorrect="off" spellcheck="false">
<p id="join-error" class="error" role="alert"></p>
<button id="join" class="primary">Join</button>
<p class="note">You need no account, and you are given a made-up name.</p>
</form>
<section id="result" aria-label="Your result"></section>
<section id="brief" aria-label="This round"></section>
<form id="acting" hidden novalidate>
<div id="controls"></div>
<p id="preview" class="rule" aria-live="polite"></p>
<button id="send" class="primary">Send</button>
</form>
<p id="action-error" class="error" role="alert"></p>
<p id="stored" role="status"></p>
</main>"""

SCREEN = f"""<header>
<h1 id="title">Live class</h1>
<p id="corner" hidden><span id="corner-address"></span> <strong id="corner-code"></strong></p>
</header>
<p id="connection" role="alert"></p>
<p id="failure" role="alert"></p>
<main>
<section id="no-room" hidden>
<p id="no-room-cause" class="lead"></p>
<form id="teacher" hidden>
<label for="teacher-key">Teacher key</label>
<input id="teacher-key" type="password" autocomplete="current-password">
<button>Open the room</button>
</form>
<p id="afresh" hidden><button class="new-room">Open a new room</button></p>
<p><a href="./">Back to the dashboard</a></p>
</section>
<section id="lobby" hidden>
<img id="qr" alt="QR code for joining">
<div>
<p>Scan the code, or open <strong id="address"></strong> and type</p>
<p id="code"></p>
<p id="arrivals" role="status"></p>
<p id="advice" class="remark"></p>
<p><button id="rehearse" data-simulate>Try it with simulated students</button>
<button id="new-class" class="new-room">New room</button></p>
</div>
<form id="chooser">
<p id="next-economy"><span id="economy"></span> <a id="change" href="./">Change it</a></p>
<label for="choice" class="unseen">Next round</label><select id="choice"></select>
<label for="timer" class="unseen">Timer</label><select id="timer">
<option value="">No timer</option><option value="30">30 seconds</option>
<option value="60">1 minute</option><option value="120">2 minutes</option>
<option value="300">5 minutes</option></select>
<label id="wording" hidden>The most you would pay for
<input id="question" maxlength="{LONGEST_QUESTION}" value="a recording of this course"></label>
</form>
</section>
<section id="slide" hidden></section>
</main>
<footer>
<button id="open-menu" hidden>Room</button>
<p id="count" role="status"></p>
<p id="clock" role="timer"></p>
<details id="saving" hidden><summary>Save</summary>
<div><button data-save="png">PNG</button><button data-save="svg">SVG</button></div></details>
<button id="to-data" hidden>Open in Your data</button>
<button id="previous" hidden>← Back</button>
<button id="next" class="primary" hidden></button>
</footer>
<dialog id="menu" aria-labelledby="menu-title">
<div class="buttons"><h2 id="menu-title"></h2><button id="close-menu">Close</button></div>
<p id="about"></p>
<div class="buttons">
<button id="lock"></button>
<button id="download">Download the CSV</button>
<button id="copy-link">Copy the private link</button>
<button data-simulate>Try it with simulated students</button>
<button id="dismiss">Remove the simulated students</button>
<button id="again">Play this round again</button>
</div>
<p id="menu-note" role="status"></p>
<p><label for="shown-round">Show</label> <select id="shown-round"></select></p>
<p id="addresses"><label for="chosen-address">Phones use</label>
<select id="chosen-address"></select></p>
<details><summary id="players-title"></summary><ul id="players"></ul></details>
<details id="other-rooms"><summary>Your other rooms</summary><ul id="rooms"></ul></details>
<div class="buttons">
<a id="dashboard" href="./">Back to the dashboard</a>
<button class="new-room">New room</button>
<button id="delete">Delete the room</button>
</div>
</dialog>"""


def _page(name: str, title: str, body: str, prefix: str, more: str = "", **told: Any) -> str:
    declared = json.dumps(told | {"prefix": prefix, "points": POINTS}).replace("<", "\\u003c")
    return FRAME.format(
        name=name, title=title, body=body, prefix=prefix, more=more, declared=declared
    )


def phone_page(prefix: str) -> str:
    return _page("phone", "Join a class", PHONE, prefix)


def screen_page(prefix: str, plotly: str) -> str:
    script = f'<script defer src="{prefix}{plotly}"></script>\n'
    body = SCREEN.replace('href="./"', f'href="{prefix}"')
    return _page(
        "screen", "Live class", body, prefix, script, plan=PLAN, lessons=questions_by_lesson()
    )
