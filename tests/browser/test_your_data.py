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
    advice = "post a price of €7.25, for an expected profit of €21.75"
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
        "post a price of 3.00, for an expected profit of 9.00"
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
    expect(visitor["reading-warnings"]).to_be_empty()
    visitor.page.get_by_text("Leave an answer out").click()
    visitor.click("Read the file again").click("Leave out line 3")
    expect(visitor["room-table"].locator("tbody tr")).to_have_count(1)


@pytest.mark.parametrize("viewport", [DESKTOP, {"width": 390, "height": 844}], ids=str)
def test_the_advice_and_the_demand_come_first(arrive, viewport):
    visitor = arrive(viewport=viewport).open("data")
    visitor.upload("fee\n" + "$5-$10\nUnder $5\nno idea\n$10+\n" * 3)
    expect(visitor["advice"]).to_contain_text("post a price of $10.00")
    expect(visitor["to-doubts"]).to_have_text("1 warning")
    plot = visitor.settle()["demand-plot"].bounding_box()
    assert 0 < plot["y"] < plot["y"] + plot["height"] < 0.85 * viewport["height"]
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]


def test_each_warning_has_its_remedy_and_the_remedy_is_kept(visitor):
    visitor.open("data").upload("bidder,bid\nfox,10\nowl,12\nfox,18\nelk,5\nowl,20\nyak,99\nemu,99")
    expect(visitor["reading-summary"]).to_contain_text("5 values")
    visitor.click("Keep each one's highest")
    expect(visitor["reading-summary"]).to_contain_text("3 values")
    visitor.click("Count 99 as an amount")
    expect(visitor["reading-summary"]).to_contain_text("from 5.00 to 99.00")
    visitor.open("data").page.get_by_text("Leave an answer out").click()
    visitor.click("Leave out line 5")
    expect(visitor["reading-summary"]).to_contain_text("from 18.00 to 99.00")
    visitor.click("Put back line 5")
    expect(visitor["reading-summary"]).to_contain_text("from 5.00 to 99.00")
    visitor.click("Undo my corrections")
    expect(visitor["reading-summary"]).to_contain_text("from 5.00 to 20.00")


@pytest.mark.parametrize(
    ("content", "codes"),
    [
        ("band\n1\n2\n3\n2\n2", "123"),
        ("Plan\nnever mind\nBasic\nPlus", ["never mind", "Basic", "Plus"]),
    ],
    ids=["numbers", "labels"],
)
def test_codes_can_be_given_amounts(visitor, content, codes):
    visitor.open("data").upload(content)
    visitor.page.get_by_text("Type the amount of each").first.click()
    for code, amount in zip(codes, ["0", "4,50", "10-20"], strict=True):
        visitor.page.get_by_label(f"“{code}” stands for").first.fill(amount)
    visitor.click("Use these amounts")
    expect(visitor["reading-summary"]).to_contain_text("from 0.00 to 20.00")


def test_a_sheet_can_be_chosen(visitor):
    workbook = ROOT / "tests/mechanism/reading/invented.ods"
    visitor.open("data").upload(workbook.read_bytes(), "invented.ods")
    visitor.page.get_by_label("Sheet").select_option("Notes")
    expect(visitor["upload-error"]).to_contain_text("no numbers")
    expect(visitor.page.get_by_label("Sheet")).to_have_value("Answers")


def test_a_large_market_that_is_better_together_shows_its_critical_mass(uploaded):
    uploaded.choose("effect", "together").type("alone", "0").type("customers", "10000000")
    expect(uploaded["advice"]).to_contain_text("10,000,000 people")
    expect(uploaded["caveat-mass"]).to_contain_text("nobody will join, and you earn €0.00")
    assert "critical mass" in uploaded.traces("takeup")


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
