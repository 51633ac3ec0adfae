"""The manual's examples run."""

import re
import textwrap
from pathlib import Path

import pytest

import castro
from support import QUIET, ROOT, command

PAGES = [ROOT / "README.rst", *sorted((ROOT / "docs").glob("*.rst"))]


def blocks(page, language):
    found = re.findall(rf"\.\. code:: {language}\n\n((?:    .*\n|\n)+)", page.read_text())
    return [textwrap.dedent(block) for block in found]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page):
    Path("example.py").write_text("\n".join(blocks(page, "python")))
    command("example.py", module=None)
    assert list(Path().glob("*plt*/Header"))


def test_the_refinement_example():
    Path("inputs").write_text(f"FILE = {ROOT / 'inputs/sod'}\n{blocks(ROOT / 'docs/inputs.rst', 'text')[1]}")
    assert castro.Simulation("inputs", QUIET).snapshot().finest_level == 2
