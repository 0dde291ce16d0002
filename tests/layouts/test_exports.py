import csv
import io
import re

import pytest

from layouts.exports.tables import to_csv
from layouts.exports.tex import as_tex
from tests.support.views import packed, reply_to, traces

pytestmark = pytest.mark.slow(but_first=1)

VALUES = [0, 3, 3, 4.5, 7.25, 12]


def run_snippet(page, query, capsys):
    reply = reply_to(page, query, link="http://localhost/", values=packed(VALUES))
    exec(reply["share"]["python"], {})
    return reply, capsys.readouterr().out


@pytest.mark.parametrize(
    ("page", "query", "plot", "series"),
    [
        *(
            ("", {"dist": dist, "pi": "1/3", "s": "2"}, "formats", "seller's profit")
            for dist in ("uniform", "beta", "normal", "exponential", "lognormal", "humps")
        ),
        *(
            ("", {"dist2": dist, "times2": "1.5"}, "formats", "seller's profit")
            for dist in ("uniform", "beta", "normal", "exponential", "lognormal", "humps")
        ),
        *(
            ("audience", query, "formats", "seller's profit")
            for query in (
                {"phi2": "-0.1"},
                {"dist2": "humps", "n2": "2"},
                {"g": "hump", "income": "sponsor"},
                {"g": "list", "income": "list"},
                {"g": "formula", "income": "formula"},
                {"g": "capacity", "income": "none", "n": "1"},
            )
        ),
        ("data", {"budget": "9", "per_viewer": "-0.5"}, "earnings", "expected profit"),
    ],
    ids=str,
)
def test_python_snippets_reproduce_the_drawn_profits(
    page, query, plot, series, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "values.csv").write_text("\n".join(map(str, VALUES)))
    reply, printed = run_snippet(page, query, capsys)
    drawn = traces(reply, plot)[series]["x"]
    profits = [float(line.split()[1]) for line in printed.splitlines()[: len(drawn)]]
    assert profits == pytest.approx(drawn, abs=1e-12)


def test_the_room_and_scheme_snippets_reproduce_their_pages(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "values.csv").write_text("\n".join(map(str, VALUES)))
    reply, printed = run_snippet("data", {"use": "room", "budget": "5"}, capsys)
    assert float(printed.split()[1]) == pytest.approx(sum(traces(reply, "bids")["payment"]["y"]))
    reply, printed = run_snippet("schemes", {"price": "0.2"}, capsys)
    assert float(printed.split()[-1]) == pytest.approx(
        traces(reply, "payoff")["your action"]["y"][0]
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", ["", "benchmarks", "audience", "schemes", "data"])
def test_every_plot_downloads_as_csv(page):
    request = {"values": packed(VALUES)}
    plots = list(reply_to(page, **request)["plots"])
    for plot in plots:
        name, text = reply_to(page, file=f"{plot}.csv", hidden=plots, **request)["file"]
        header, *rows = csv.reader(io.StringIO(text))
        assert name == f"clubgood-{plot}.csv"
        assert all(header)
        assert rows
        assert {len(row) for row in rows} == {3}


@pytest.mark.slow
@pytest.mark.parametrize("plot", ["regions", "payment", "chance"])
def test_tikz_has_fractions_only_where_they_are_exact(plot):
    exact = reply_to(file=f"{plot}.tex")["file"][1]
    assert all(tick in exact for tick in (r"\frac{19}{30}", r"\frac{7}{10}", r"\frac{5}{6}"))
    assert exact.isascii()
    assert exact.count("{") == exact.count("}")
    assert (
        r"\frac"
        not in reply_to("", {"dist": "beta", "a": "1", "b": "1"}, file=f"{plot}.tex")["file"][1]
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", ["", "benchmarks", "audience", "schemes", "data"])
def test_every_plot_downloads_as_tikz_with_its_curves(page):
    request = {"values": packed(VALUES), "query": {"n": "3"}}
    reply = reply_to(page, **request)
    for plot in reply["plots"]:
        text = reply_to(page, file=f"{plot}.tex", hidden=list(reply["plots"]), **request)["file"][1]
        assert text.isascii()
        assert text.count("{") == text.count("}")
        points = [(float(x), float(y)) for x, y in re.findall(r"\(([-+.e\d]+),([-+.e\d]+)\)", text)]
        assert points
        for curve in traces(reply, plot).values():
            if curve.get("mode") == "lines" and "fill" not in curve:
                assert pytest.approx((curve["x"][-1], curve["y"][-1]), rel=1e-6) in points


def test_text_cannot_become_a_tex_command():
    typed = r"\input{x} 50% &lt;b&gt; $1_a é<br><b>θ₁</b>"
    assert as_tex(typed) == r"\textbackslash{}input\{x\} 50\% $<$b$>$ \$1\_a e\\$\theta$$_1$"


@pytest.mark.parametrize("cell", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t1"])
def test_text_cannot_become_a_spreadsheet_formula(cell):
    assert list(csv.reader(io.StringIO(to_csv(["name", "bid"], [[cell, -1.5]]))))[1] == [
        f"'{cell}",
        "-1.5",
    ]
