"""What the build and the tests themselves rest on."""

import ast
import shutil
import subprocess
from pathlib import Path

import pytest

from support import ROOT

PROGRAM = """#include "vectors/elementary.h"
#include <stdio.h>
int main(void) { volatile double x = 0.3; printf("%.17g", exponential(splat(x))[0]); }
"""


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_builds_flags_undo_a_compilers_fast_math():
    assignments = [node for node in ast.parse((ROOT / "setup.py").read_text()).body if isinstance(node, ast.Assign)]
    names = {"Path": Path}
    exec(compile(ast.Module(assignments, []), "setup.py", "exec"), names)
    Path("probe.c").write_text(PROGRAM)
    subprocess.run(["cc", "-ffast-math", *names["FLAGS"], f"-I{ROOT}/castro/_kernels", "probe.c", "-lm"], check=True)
    assert float(subprocess.check_output("./a.out")) == pytest.approx(1.3498588075760032, rel=1e-15)


def test_approx_has_no_hidden_absolute_tolerance():
    assert pytest.approx(1, rel=1e-14) != 1 + 1e-13 and pytest.approx([1e-20]) != [2e-20]
    assert pytest.approx(1e-20) == 1.0000001e-20 and pytest.approx(0, abs=1e-12) == 1e-13
