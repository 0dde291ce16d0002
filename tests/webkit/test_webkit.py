"""Each page, a slider, a lesson and an upload in WebKit. `make webkit` runs this."""

import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from layouts.shell import PAGES
from tests.support import servers, webkit
from tests.support.rooms import Room
from tests.support.visitor import SETTLED


class Student:
    def __init__(self, driver, site):
        self.driver, self.site, self.port = driver, site, int(site.rstrip("/").rpartition(":")[2])

    def until(self, condition):
        WebDriverWait(self.driver, 60, 0.1).until(lambda _: condition())

    def open(self, address):
        self.driver.get(self.site + address)
        self.until(lambda: self.run(f"return {SETTLED}"))

    def run(self, script):
        return self.driver.execute_script(script)

    def __getitem__(self, name):
        return self.driver.find_element(By.ID, name)

    def reads(self, name, words):
        text = f"return document.getElementById('{name}').textContent"
        self.until(lambda: words in self.run(text))


@pytest.fixture(scope="module")
def student():
    port = servers.free_port()
    with servers.dashboard(port), webkit.launch() as driver:
        driver.set_window_size(450, 850)
        yield Student(driver, f"http://127.0.0.1:{port}/")


@pytest.mark.parametrize("page", PAGES)
def test_each_page_draws_and_fits(student, page):
    student.open(page)
    assert student.driver.title == f"{PAGES[page]} · Clubgood"
    drawn = student.run("return document.querySelectorAll('.plot .trace').length")
    assert (drawn > 0) == (page not in ("data", "learn"))
    assert student.run("return document.documentElement.scrollWidth <= innerWidth")
    assert not student["failure"].is_displayed()


def test_a_slider_redraws(student):
    student.open("")
    student["pi-slider"].send_keys(Keys.END)
    student.reads("profit", "0.2461")
    student.until(lambda: "both" not in student["regions-plot"].get_property("textContent"))
    student.until(lambda: "pi=1&" in student.driver.current_url)


def test_a_lesson_is_one_screen(student):
    student.open("learn?lesson=allies")
    student["next"].click()
    student.reads("answer", "Nobody")
    assert student.run("return document.documentElement.scrollHeight <= innerHeight + 1")
    assert student["lesson-plot"].size["height"] > 200


def test_an_upload_is_read_and_kept(student, tmp_path):
    (tmp_path / "answers.csv").write_text("Most you would pay\n" + "7.25\n" * 12)
    student.open("data")
    student["file"].send_keys(str(tmp_path / "answers.csv"))
    student.reads("advice", "7.25")
    student.open("data")
    student.reads("advice", "7.25")


def test_a_phone_plays_a_round(student):
    room = Room.open("pi=3/8", student.port)
    student.open(f"join/{room.code}")
    student["join"].click()
    student.reads("state", "Wait for the first round")
    room.start("gifts")
    student.reads("title", "Round 1")
    student["amount-0"].send_keys("20.84")
    student["amount-1"].clear()
    student["amount-1"].send_keys("-1")
    student.reads("preview", "You pay 19.84 only if you are served")
    student["amount-1"].send_keys(Keys.ENTER)
    student.reads("stored", "Stored: price 20.84, gift −1")
    room.close()
    student.reads("result", "With the others' choices as they were")
