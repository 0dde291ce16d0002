import nbformat
import pytest
from nbclient import NotebookClient

from tests.support.servers import ROOT

pytestmark = pytest.mark.slow


def test_the_example_notebook_reproduces_figures_3_and_4():
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(ROOT)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = [
        output.data["text/html"] for output in outputs if "text/html" in output.get("data", {})
    ]
    for page, profit in zip(
        pages, (63 / 256, 1129 / 10800, 1217 / 10800, 343 / 1536), strict=False
    ):
        assert f"<td>{profit:.6g}</td>" in page
    assert ["<svg" in page for page in pages] == [True] * 5 + [False] * 2
    assert "beta(2, 4)" in pages[4]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
