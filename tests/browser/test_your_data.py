import pytest
from playwright.sync_api import expect

from tests.support.servers import ROOT
from tests.support.visitor import DESKTOP

pytestmark = pytest.mark.slow

ANSWERS = "Name;Preis\n=1+1;4,50 €\n<img src=x>;12,00 €\nC;0\nD;7,25 €\nE;weiß nicht\nF;9\n"


@pytest.fixture
def uploaded(visitor):
    visitor.open("data").upload(ANSWERS.encode("cp1252"))
    expect(visitor["advice"]).to_be_visible()
    return visitor.settle()


def test_an_upload_is_described_advised_on_and_kept(uploaded):
    expect(uploaded["reading-summary"]).to_contain_text("5 values from the column “Preis”")
    expect(uploaded["skipped"]).to_contain_text("Line 6: “weiß nicht”")
    advice = "post a price of €7.25, for an expected profit of about €22"
    expect(uploaded["advice"]).to_contain_text(advice)
    expect(uploaded["caveat-sample"]).to_contain_text("look better than they will do")
    uploaded.go_to("Learn").go_to("Your data").page.reload()
    expect(uploaded["advice"]).to_contain_text(advice)
    expect(uploaded.type("budget", "20")["advice"]).to_contain_text("only if at least 3 join")
    uploaded.click("Forget this data").page.reload()
    expect(uploaded.settle()["reading"]).to_be_hidden()


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"1\n" * 6_000_000, "the limit is 10 MB"),
        (b"7\n" * 200_500, "200,000"),
        (b"only\nwords\n", "number"),
    ],
    ids=["bytes", "rows", "words"],
)
def test_a_refusal_is_visible_and_keeps_the_earlier_data(uploaded, content, reason):
    uploaded.upload(content, "second.csv")
    expect(uploaded["upload-error"]).to_contain_text(reason)
    expect(uploaded["reading-summary"]).to_contain_text("answers.csv")
    expect(uploaded["advice"]).to_contain_text("7.25")


def test_an_ambiguous_paste_asks(visitor):
    visitor.open("data")["pasted"].fill("alone\ttogether\n1.500\t6\n2.250\t15\n")
    visitor.click("Use these values").click("alone").click("Decimal comma")
    expect(visitor["reading-summary"]).to_contain_text("from 1,500.00 to 2,250.00")


def test_a_dropped_file_is_read(visitor):
    visitor.open("data")["drop"].evaluate(
        """zone => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File(["3\\n3\\n3\\n"], "dropped.txt"));
            zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }"""
    )
    expect(visitor["advice"]).to_contain_text(
        "post a price of 3.00, for an expected profit of about 9.00"
    )


def test_the_room_is_listed_by_name_and_names_stay_text(uploaded):
    uploaded.choose("use", "room").type("prior_mean", "6")
    expect(uploaded["room-table"].locator("tbody tr").first).to_have_text(
        "<img src=x>€12.00✓ yes€6.00"
    )
    table = uploaded.saved(uploaded.page.get_by_role("button", name="Download the table"))
    assert '"\'=1+1",4.5,"no",0.0' in table.decode("utf-8-sig").splitlines()


def test_an_upload_stored_in_format_1_opens_whole(visitor):
    visitor.open("data").page.evaluate(
        """() => new Promise(done => {
            const reading = {
                values: "AAAAAAAACEAAAAAAAAAgQA==", names: btoa("Ada\\nBo"), summary: "2 values.",
                warnings: [], skipped: "", skippedCount: 0, column: "bid", columns: ["bid"],
                decimal: ".",
            };
            const bytes = new TextEncoder().encode("name,bid\\nAda,3\\nBo,8").buffer;
            const record = { format: 1, source: { label: "old.csv", bytes }, choices: {}, reading };
            indexedDB.open("clubgood", 1).onsuccess = ({ target }) => {
                const transaction = target.result.transaction("uploads", "readwrite");
                transaction.objectStore("uploads").put(record, "current").onsuccess = () => done();
            };
        })"""
    )
    visitor.open("data?use=room&prior=own")
    expect(visitor["reading-summary"]).to_contain_text("old.csv: 2 values")
    expect(visitor["room-table"].locator("tbody tr")).to_have_text(
        ["Bo8.00✓ yes8.00", "Ada3.00✗ no0.00"]
    )
    visitor.click("Read the file again").page.get_by_text("Leave an answer out").click()
    visitor.click("Leave out line 3")
    expect(visitor["room-table"].locator("tbody tr")).to_have_count(1)


@pytest.mark.parametrize("viewport", [DESKTOP, {"width": 390, "height": 844}], ids=str)
def test_the_advice_and_the_demand_come_first(arrive, viewport):
    visitor = arrive(viewport=viewport).open("data")
    visitor.upload("fee\n" + "$5-$10\nUnder $5\n$10+\n" * 3)
    expect(visitor["advice"]).to_contain_text("post a price of $10.00")
    plot = visitor.settle()["demand-plot"].bounding_box()
    assert 0 < plot["y"] < plot["y"] + plot["height"] < 0.85 * viewport["height"]
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]


def role(visitor, title):
    return visitor.page.get_by_label(f"Role of {title}", exact=True)


def stands_for(visitor, text, meaning):
    box = visitor.page.get_by_label(f"“{text}” stands for")
    box.fill(meaning)
    box.press("Enter")


def test_one_question_at_a_time_and_a_double_tap_answers_one(visitor):
    visitor.open("data").upload(
        "Paid ($),Status\n" + "6,paid\n" * 50 + "60,refunded\n" * 15 + "gift,paid\n" * 30
    )
    expect(visitor["advice"]).to_contain_text("Provisional")
    leave = visitor.settle().page.get_by_role("button", name="Leave them out")
    expect(leave).to_contain_text("pay $6.00")
    box = leave.bounding_box()
    visitor.page.mouse.dblclick(box["x"] + 20, box["y"] + 20, delay=150)
    expect(visitor["doubt-text"]).to_contain_text("such as 'gift'")
    expect(visitor["answered"].locator("li")).to_have_count(1)
    expect(role(visitor, "Status")).to_have_value("filter")
    visitor.open("data").click("Leave them out 100%")
    expect(visitor["doubt"]).to_be_hidden()
    visitor["answered"].get_by_role("button").first.click()
    expect(visitor["advice"]).to_contain_text("$60.00")
    expect(visitor["answered"]).to_contain_text("'gift'")


def test_quick_corrections_add_up_and_each_is_undone_in_place(visitor):
    visitor.open("data").upload("Tier,n\n3,1\nBasic,1\nPlus,2\n4,1", "plans.csv")
    visitor.click("Tier")
    expect(visitor["reading-summary"]).to_contain_text("2 values")
    held = []
    visitor.page.route("**/upload", lambda route: held.append(route))
    stands_for(visitor, "Basic", "4,50")
    stands_for(visitor, "Plus", "10-20")
    role(visitor, "n").select_option("count")
    visitor.page.wait_for_timeout(200)
    for route in held:
        route.continue_()
    visitor.page.unroute("**/upload")
    expect(visitor["reading-summary"]).to_contain_text("5 answers")
    visitor.click("Undo “Basic”")
    expect(visitor["reading-summary"]).to_contain_text("4 answers")
    stands_for(visitor, "Plus", "cheap")
    expect(visitor["reading-state"]).to_contain_text("cannot stand for 'cheap'")
    visitor.click("Undo the role of n")
    expect(visitor["reading-summary"]).to_contain_text("3 answers")


def test_a_refused_file_can_be_given_roles_one_at_a_time(uploaded):
    uploaded.upload("a,b\n" + "5,kyllä\n9,ei\n" * 9 + "20,ei\n", "second.csv")
    role(uploaded, "a").select_option("offer")
    expect(uploaded["reading-state"]).to_contain_text("column of answers")
    role(uploaded, "b").select_option("answer")
    stands_for(uploaded, "kyllä", "yes")
    stands_for(uploaded, "ei", "no")
    expect(uploaded["reading-summary"]).to_contain_text("19 yes or no answers")
    expect(uploaded["advice"]).to_contain_text("price of 5.00")
    uploaded.open("data").click("Go back to answers.csv")
    expect(uploaded["advice"]).to_contain_text("€7.25")


def test_a_sheet_can_be_chosen_and_left(visitor):
    workbook = ROOT / "tests/mechanism/reading/invented.ods"
    visitor.open("data").upload(workbook.read_bytes(), "invented.ods")
    visitor.page.get_by_label("Sheet").select_option("Notes")
    expect(visitor["upload-error"]).to_contain_text("no numbers")
    visitor.click("Keep what I had")
    expect(visitor.page.get_by_label("Sheet")).to_have_value("Answers")


def test_forgetting_clears_the_text_the_other_tab_and_the_money(visitor):
    visitor.open("data")["pasted"].fill("name,bid\nAda,400\nBo,900\nCy,700")
    visitor.click("Use these values")
    expect(visitor["advice"]).to_be_visible()
    tab = visitor.page.context.new_page()
    tab.goto(f"{visitor.site}data")
    expect(tab.locator("#preview")).to_contain_text("Ada")
    expect(visitor.go_to("Allocation").choose("dist", "data")["c-box"]).to_have_value("175")
    visitor.go_to("Your data")["pasted"].fill("Ada")
    visitor.click("Forget this data")
    expect(visitor["pasted"]).to_have_value("")
    for page in (visitor.page, tab):
        expect(page.locator("#no-survey")).to_be_visible()
        assert "Ada" not in page.locator("#data").text_content()
    expect(visitor.go_to("Allocation")["c-box"]).to_have_value("1/4")


def test_the_print_is_one_page_in_words(uploaded):
    uploaded.open("data?customers=20000&budget=900&effect=together&versus=9")
    assert b"/Count 1\n" in uploaded.page.pdf(format="Letter")
    assert "φ" not in uploaded["settings"].text_content()


def test_a_large_market_that_is_better_together_shows_its_critical_mass(uploaded):
    uploaded.choose("effect", "together").type("alone", "0").type("customers", "10000000")
    expect(uploaded["advice"]).to_contain_text("10,000,000 people")
    expect(uploaded["caveat-mass"]).to_contain_text("nobody will join, and you earn €0.")
    assert "critical mass" not in uploaded.settle().traces("takeup")
    uploaded.upload("\n".join(f"{1.02**step:.2f}" for step in range(200)), "many.csv")
    expect(uploaded["takeup-caption"]).to_contain_text("It takes off from about")
    marks = uploaded.settle().traces("takeup")
    assert marks["critical mass"]["x"] < marks["planned"]["x"]


def test_the_upload_can_give_the_types_on_other_pages(uploaded):
    uploaded.go_to("Allocation").choose("dist", "data")
    expect(uploaded["c-box"]).to_have_value("2.25")
    expect(uploaded["types-note"]).to_contain_text("€12.00")
    profit = uploaded.drawn_profit()
    uploaded.page.reload()
    assert uploaded.settle().drawn_profit() == profit > 1
    for page in ("Audience", "Schemes"):
        expect(uploaded.go_to(page)["types-note"]).to_contain_text("€12.00")
    expect(uploaded.choose("dist", "uniform")["c-box"]).to_have_value("1/4")
