"""The Python in the manual runs, and everything public is described."""

import inspect
import re

import pytest

import telm


@pytest.mark.parametrize("page", ["python.md", "outside-models.md"])
def test_the_blocks_of_a_page_run_in_turn(page, root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```", (root / "docs" / page).read_text(encoding="utf-8"), re.M | re.S)
    assert blocks
    names = {"__name__": "__main__"}
    for block in blocks:
        exec(compile(block, page, "exec"), names)
    for value in names.values():
        assert getattr(value, "converged", True) and (not isinstance(value, telm.Result) or value["complete"])


def test_every_public_name_is_described_and_in_the_manual(root):
    manual = "".join((root / "docs" / page).read_text(encoding="utf-8") for page in ("python.md", "outside-models.md"))
    for name in telm.__all__:
        assert re.search(rf"\b{name}\b", manual), name
        value = getattr(telm, name)
        if inspect.isclass(value) or inspect.isfunction(value):
            assert value.__doc__ and not value.__doc__.startswith(f"{name}("), name
