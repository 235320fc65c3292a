import json
import runpy

import pytest
from support import ROOT

FOLDER = ROOT / "notebooks"
pytestmark = pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda p: p.stem)


def printed(notebook):
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", ())]
    return [
        "".join(output["text"]) for output in outputs if output.get("name") == "stderr"
    ], outputs


def test_notebook_is_stored_with_its_output(path):
    warnings, outputs = printed(json.loads(path.read_text(encoding="utf-8")))
    assert len(outputs) >= 4 and warnings == []


@pytest.mark.slow
def test_notebook_runs(path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")  # so that plots are shown inline
    pytest.importorskip("nbclient")
    _, outputs = printed(runpy.run_path(FOLDER / "execute.py")["executed"](path))
    kinds = [output["output_type"] for output in outputs if output.get("name") != "stderr"]
    assert len(kinds) >= 4 and "error" not in kinds
