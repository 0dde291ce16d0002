"""A person at a browser."""

from playwright.sync_api import Error, expect

from tests.support.servers import CALLBACK

DESKTOP = {"width": 1366, "height": 768}
PHONE = {"width": 375, "height": 740}
IPHONE = {"width": 390, "height": 844}
OLD_PROJECTOR = {"width": 1024, "height": 768}
FULL_HD = {"width": 1920, "height": 1080}
SETTLED = "import(document.querySelector('[type=module]').src).then(main => main.settled())"
LEAVING = ("context was destroyed", "reading 'src'")
expect.set_options(timeout=60_000)


class Visitor:
    def __init__(self, context, site, records_requests=True):
        self.page, self.site = context.new_page(), site
        self.requests, self.problems = [], []
        if records_requests:
            self.page.on("request", lambda request: self.requests.append(request))
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", self._note)

    def _note(self, message):
        # The browser logs each refused or failed request, and tests provoke those on purpose.
        if message.type == "error" and "Failed to load resource" not in message.text:
            self.problems.append(message.text)

    def open(self, address=""):
        self.page.goto(self.site + address)
        return self.settle()

    def settle(self):
        """Wait until every plot that can be seen is drawn for the present settings."""
        self.until(SETTLED)
        return self

    def until(self, script):
        # Playwright's own polling needs eval, which the content security policy forbids.
        for _ in range(1200):
            try:
                if self.page.evaluate(script):
                    return
            except Error as error:
                # The plan moves between the dashboard and a room by loading another page.
                if not any(cause in error.message for cause in LEAVING):
                    raise
            self.page.wait_for_timeout(50)
        raise AssertionError(f"Never true: {script}")

    def __getitem__(self, name):
        return self.page.locator(f"#{name}")

    def click(self, name):
        self.page.get_by_role("button", name=name).first.click()
        return self.settle()

    def unfold(self, name):
        self[name].locator("summary").first.click()
        return self.settle()

    def go_to(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()
        return self.settle()

    def type(self, key, text):
        self[f"{key}-box"].fill(text)
        self[f"{key}-box"].press("Enter")
        return self.settle()

    def choose(self, key, value):
        self[f"{key}-box"].select_option(value)
        return self.settle()

    def drag(self, key, start, end, steps=20, each=lambda: None):
        """From and to shares of the slider's length."""
        box, mouse = self[f"{key}-slider"].bounding_box(), self.page.mouse
        y = box["y"] + box["height"] / 2
        mouse.move(box["x"] + start * box["width"], y)
        mouse.down()
        for step in range(1, steps + 1):
            mouse.move(box["x"] + (start + (end - start) * step / steps) * box["width"], y)
            each()
        mouse.up()

    def click_in(self, plot, across, up):
        area = self[f"{plot}-plot"].locator(".nsewdrag").bounding_box()
        x, y = area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"]
        self.page.mouse.click(x, y)
        return self.settle()

    def traces(self, plot):
        data = self[f"{plot}-plot"].evaluate("plot => plot.data")
        return {trace["name"]: trace for trace in data if "name" in trace}

    def drawn_profit(self):
        return self.traces("formats")["seller's profit"]["x"][0]

    def download(self, plot, kind):
        figure = self[f"{plot}-figure"]
        figure.locator("summary").click()
        return self.saved(figure.get_by_role("button", name=kind, exact=True))

    def saved(self, button):
        with self.page.expect_download() as download:
            button.click()
        return download.value.path().read_bytes()

    def upload(self, content, name="answers.csv"):
        data = content.encode() if isinstance(content, str) else content
        self["file"].set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})

    def callbacks(self):
        return [request for request in self.requests if request.url.endswith(CALLBACK)]
