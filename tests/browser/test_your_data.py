import pytest
from playwright.sync_api import expect

ANSWERS = "Name;Preis\n=1+1;4,50 €\n<img src=x>;12,00 €\nC;0\nD;7,25 €\nE;weiß nicht\nF;9\n"


@pytest.fixture
def uploaded(visitor):
    visitor.open("data").upload(ANSWERS.encode("cp1252"))
    expect(visitor["advice"]).to_be_visible()
    return visitor.settle()


def test_an_upload_is_described_advised_on_and_kept(uploaded):
    expect(uploaded["reading-summary"]).to_contain_text("5 values from the column “Preis”")
    expect(uploaded["skipped"]).to_contain_text("Line 6: “weiß nicht”")
    advice = "post a price of 7.25, for an expected profit of 21.75"
    expect(uploaded["advice"]).to_contain_text(advice)
    expect(uploaded["caution"]).to_contain_text("look better than they will do")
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
    expect(uploaded["room-table"].locator("tbody tr").first).to_have_text("<img src=x>12.00yes6.00")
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
        ["Bo8.00yes8.00", "Ada3.00no0.00"]
    )
