import nbformat
import pytest
from nbclient import NotebookClient

from tests.support.servers import ROOT

pytestmark = pytest.mark.slow


def test_the_example_notebook_reproduces_figures_3_and_4():
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(ROOT)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    pages = [data["text/html"] for data in shown if "<table" in data.get("text/html", "")]
    for page, profit in zip(
        pages, (63 / 256, 1129 / 10800, 1217 / 10800, 343 / 1536), strict=False
    ):
        assert f"<td>{profit:.6g}</td>" in page
    assert ["<svg" in page for page in pages] == [True] * 5 + [False] * 4
    assert "beta(2, 4)" in pages[4]
    assert sum("application/vnd.plotly.v1+json" in data for data in shown) == 11
