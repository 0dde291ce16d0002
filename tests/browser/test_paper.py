"""Prints and saved figures."""

from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

INK = "plot => [plot.layout.paper_bgcolor, plot.layout.font.color]"


def test_a_print_from_dark_mode_is_dark_on_white_with_its_settings(arrive):
    visitor = arrive(color_scheme="dark").open("?pi=1/3&dist=beta&a=3")
    on_screen = visitor["regions-plot"].evaluate(INK)
    expect(visitor["settings"]).to_be_hidden()
    visitor.page.emulate_media(media="print")
    visitor.until(f"({INK})(document.getElementById('regions-plot'))[0] === '#ffffff'")
    for plot in visitor.page.locator(".plot:visible").all():
        assert plot.evaluate(INK) == ["#ffffff", "#222222"]
    expect(visitor["profit"]).to_have_css("color", "rgb(34, 34, 34)")
    expect(visitor["settings"]).to_be_visible()
    for setting in ("π = 1/3", "c = 0.25", "beta", "Lean to high types = 3"):
        expect(visitor["settings"]).to_contain_text(setting)
    visitor.page.emulate_media(media="screen")
    visitor.until(f"({INK})(document.getElementById('regions-plot'))[0] !== '#ffffff'")
    assert visitor["regions-plot"].evaluate(INK) == on_screen


def test_a_saved_figure_carries_its_settings_as_text(arrive):
    visitor = arrive(color_scheme="dark").open("audience?n=3&g=formula&v=θ*(k<3)*(k>0)")
    picture = ElementTree.fromstring(visitor.download("chance", "SVG"))
    words = " ".join(picture.itertext())
    for setting in ("How often a type is served", "N = 3", "θ*(k<3)*(k>0)", "c = 0.25"):
        assert setting in words
    assert visitor.download("chance", "TikZ").startswith(
        b"% N = 3; Value as the audience grows: a typed formula"
    )
