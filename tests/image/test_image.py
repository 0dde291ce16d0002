"""The container as a user gets it. `make image` runs this."""

from playwright.sync_api import expect, sync_playwright

from tests.image.engines import container, run
from tests.support import chromium
from tests.support.rooms import Room
from tests.support.servers import free_port
from tests.support.visitor import DESKTOP, Visitor


def test_the_image_draws_a_page_and_plays_a_round(tmp_path):
    with container(port := free_port(), tmp_path) as (inside, settings):
        assert run(*inside, "id", "--user") == "65534"
        run(*inside, *settings["Healthcheck"]["Test"][1:])

        with sync_playwright() as playwright:
            context = chromium.launch(playwright).new_context(viewport=DESKTOP)
            visitor = Visitor(context, f"http://127.0.0.1:{port}/").open("?pi=5/8&c=1/4")
            expect(visitor["regions-plot"].locator("svg").first).to_be_visible()
            expect(visitor.page.locator("main")).to_contain_text("buyer 2 pays 0.2625")
            assert not visitor.problems

        tokens = (room := Room.open(port=port)).join(2)
        room.start()
        for token, report in zip(tokens, (0.8, 0.75), strict=True):
            assert room.act(token, [report]).status == 200
        room.close()
        payments = [room.me(token)["result"]["payment"] for token in tokens]
        assert [round(payment, 9) for payment in payments] == [0.25, 0.2625]
        assert len(room.export()) == 2
        assert "rooms.sqlite3" in run(*inside, "ls", "/data/clubgood")
