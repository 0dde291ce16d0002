"""Under a moving hand the marks are drawn in a layer. Nothing may jump when Plotly takes over."""

import io

import numpy as np
import pytest
from PIL import Image, ImageFilter, ImageOps
from playwright.sync_api import expect

from tests.support.views import reply_to, traces

pytestmark = pytest.mark.slow

# Draws each plot again in the layer, from the figure that Plotly has just drawn.
REDRAW = """async () => {
  const { drawInLayer, dropLayer } = await import("./assets/layer.js");
  return [...document.querySelectorAll(".plot")].filter((plot) => plot.data).map((plot) => {
    const figure = structuredClone({ data: plot.data, layout: plot.layout });
    dropLayer(plot, figure);
    return drawInLayer(plot, figure) && plot.id;
  });
}"""
# The page never comes to rest, so that a frame can be looked at.
NEVER_RESTS = """() => {
  const wait = window.setTimeout;
  window.setTimeout = (then, pause) => window.frozen && pause === 200 ? 0 : wait(then, pause);
}"""


def picture(locator):
    """Without its outermost pixels, which may belong to a neighbour."""
    return ImageOps.crop(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), 1)


def pixels_out_of_place(first, second):
    """Those whose colour the other picture does not have within one pixel of them.

    Both are softened first, since shifts of a fraction of a pixel change how an edge is shaded.
    """
    count = 0
    first, second = (each.filter(ImageFilter.GaussianBlur(0.7)) for each in (first, second))
    for one, other in ((first, second), (second, first)):
        low, high = (
            np.asarray(other.filter(kind(3)), int)
            for kind in (ImageFilter.MinFilter, ImageFilter.MaxFilter)
        )
        own = np.asarray(one, int)
        count += int(((own < low - 24) | (own > high + 24)).any(axis=2).sum())
    return count


@pytest.mark.parametrize(
    "address",
    [
        "?report=0.5",
        "?dist=humps&pi=0.8&c=0.05&first_best=1&myerson=1&guth_hellwig=1&pin=pi:3/8&weight=0.5",
        "?dist2=exponential&projector=1",
        "benchmarks?pi=3/8",
        "audience?n=9&dist=humps&g=growing",
        "audience?n=30&dist2=beta&n2=4&dist=lognormal&spread=1.2",
        "schemes?pi=3/8",
        "data?effect=together",
        "data?use=room",
        "learn?lesson=allies&step=2&reveal=1",
        "learn?lesson=exclusion&step=2&reveal=1",
        "learn?lesson=crowds&step=2&reveal=1",
    ],
)
def test_the_layer_draws_every_plot_as_plotly_does(arrive, address):
    visitor = arrive(viewport={"width": 1366, "height": 900}).open(address)
    if address.startswith("data"):
        visitor.click("Try an invented example")
        expect(visitor["reading"]).to_be_visible()
    visitor.page.evaluate("document.querySelectorAll('#explanation').forEach(d => d.open = true)")
    visitor.page.wait_for_timeout(300)
    plots = visitor.settle().page.locator(".plot:visible").all()
    at_rest = [picture(plot) for plot in plots]
    assert all(visitor.page.evaluate(REDRAW))
    for plot, before in zip(plots, at_rest, strict=True):
        name = plot.get_attribute("id")
        assert plot.locator(".layer").count(), name
        assert pixels_out_of_place(before, picture(plot)) <= 12, name


def test_the_comparison_sees_a_mark_that_is_two_pixels_off(visitor):
    before = picture(visitor.open()["payment-plot"])
    visitor.page.evaluate(REDRAW)
    visitor["payment-plot"].locator(".layer").evaluate("layer => layer.style.left = '2px'")
    assert pixels_out_of_place(before, picture(visitor["payment-plot"])) > 100


@pytest.mark.quick
def test_a_drag_shows_computed_frames_and_nothing_jumps_when_the_hand_lets_go(visitor):
    visitor.open().page.evaluate(NEVER_RESTS)
    box, mouse = visitor["pi-slider"].bounding_box(), visitor.page.mouse
    visitor.page.evaluate("window.frozen = true")
    mouse.move(box["x"] + 0.62 * box["width"], box["y"] + box["height"] / 2)
    mouse.down()
    mouse.move(box["x"] + 0.6 * box["width"], box["y"] + box["height"] / 2, steps=3)
    computed = reply_to("", {"pi": visitor["pi-box"].input_value()})
    expect(visitor["profit"]).to_have_text(computed["texts"]["profit"])
    plots = [visitor[f"{name}-plot"] for name in ("regions", "payment", "chance", "formats")]
    for plot in plots:
        expect(plot.locator(".layer")).to_be_visible()
    moving = [picture(plot) for plot in plots]
    visitor.page.evaluate("window.frozen = false")
    mouse.up()
    assert (
        visitor.settle().traces("regions")["both"]["x"] == traces(computed, "regions")["both"]["x"]
    )
    expect(visitor.page.locator(".layer")).to_have_count(0)
    for plot, before in zip(plots, moving, strict=True):
        assert pixels_out_of_place(before, picture(plot)) <= 12


@pytest.mark.parametrize(
    ("address", "key", "stops"),
    [("", "pi", [0.82]), ("", "pi", [0.02, 0.5]), ("?dist=exponential", "c", [1, 0.03])],
)
def test_neither_an_axis_nor_a_plot_moves_when_a_resting_hand_lets_go(visitor, address, key, stops):
    box, mouse = visitor.open(address)[f"{key}-slider"].bounding_box(), visitor.page.mouse
    mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    mouse.down()
    for share in stops:
        mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=4)
        visitor.settle()
    held = picture(visitor["page"].locator(".overview"))
    mouse.up()
    visitor.page.wait_for_timeout(700)
    assert pixels_out_of_place(held, picture(visitor.settle()["page"].locator(".overview"))) <= 12
