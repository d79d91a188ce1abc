"""Small kernels in a folder of their own, loaded by one new process after another."""

import os
import subprocess
import sys

import pytest

from tests.servers import CHECKOUT

SHAPES = """
from typing import NamedTuple
from solver.flow.arrays import Floats
from solver.jit import Struct

SCALE = 2

class Pair(NamedTuple):
    left: float
    right: float

class Data(Struct):
    first: Floats
    second: Floats
"""
CALLEE = """
from shapes import SCALE, Data, Pair
from solver.jit import inner_kernel

@inner_kernel
def pick(data: Data, pair: Pair) -> float:
    return SCALE * data.first[0] + pair.left
"""
CALLER = """
import numpy as np
from callee import pick
from shapes import Data, Pair
from solver.jit import kernel, on_first_compilation

@kernel
def total(data: Data, pair: Pair) -> float:
    return pick(data, pair) + 1000

data = Data(first=np.array([1.0]), second=np.array([7.0]))
with on_first_compilation(lambda: print("compiled", end=" ")):
    print(total(data, Pair(left=10.0, right=70.0)), end="")
"""


@pytest.fixture
def project(tmp_path):
    for name, text in {"shapes": SHAPES, "callee": CALLEE, "caller": CALLER}.items():
        (tmp_path / f"{name}.py").write_text(text)
    return tmp_path


def run(folder, before=""):
    env = {"PYTHONPATH": str(CHECKOUT), "NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", "-c", f"{before}\nimport caller"]
    done = subprocess.run(command, cwd=folder, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new, 1))


def damage_the_machine_code(content):
    at = content.index(b"callee", content.index(b"pick")) + 2000
    return content[:at] + bytes(200) + content[at + 200 :]


def test_a_damaged_cache_is_rebuilt(project):
    assert run(project) == "compiled 1012.0"
    for ending, damage in (
        ("nbi", lambda _: b""),
        ("nbc", lambda content: content[: len(content) // 2]),
        ("nbc", damage_the_machine_code),
    ):
        (path,) = project.rglob(f"callee*.{ending}")
        path.write_bytes(damage(path.read_bytes()))
        assert run(project) == "compiled 1012.0"
    assert run(project) == "1012.0"


def test_a_cache_that_cannot_be_written_only_costs_time(project):
    pytest.importorskip("resource", reason="needs to limit the size of files")
    full_disk = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (0, 0))"
    assert run(project, full_disk) == "compiled 1012.0"
    assert not list(project.rglob("*.nb*"))


def test_a_change_in_another_file_or_in_the_flags_is_noticed(project):
    run(project)
    shapes = project / "shapes.py"
    edit(shapes, "SCALE = 2", "SCALE = 3")
    assert run(project) == "compiled 1013.0"
    edit(shapes, "left: float\n    right: float", "right: float\n    left: float")
    assert run(project) == "compiled 1013.0"
    edit(shapes, "first: Floats\n    second: Floats", "second: Floats\n    first: Floats")
    assert run(project) == "compiled 1013.0"
    other_flags = "from solver.jit import kernels; kernels._OPTIONS['boundscheck'] = True"
    assert run(project, other_flags) == "compiled 1013.0"


def test_a_caller_takes_up_an_edited_callee_without_being_compiled_again(project):
    run(project)
    (cached,) = project.rglob("caller*.nbc")
    written = cached.stat().st_mtime_ns
    edit(project / "callee.py", "pair.left", "pair.right")
    assert run(project) == "compiled 1072.0"
    assert cached.stat().st_mtime_ns == written


NO_ROOM_FOR_CODE = """
from numba.core.caching import IndexDataCacheFile
def refuse(*_): raise OSError("the disk is full")
IndexDataCacheFile._save_data = refuse
"""


def test_old_machine_code_is_not_run_after_its_replacement_could_not_be_written(project):
    run(project)
    edit(project / "caller.py", "+ 1000", "+ 20000")
    assert run(project, NO_ROOM_FOR_CODE) == "compiled 20012.0"
    assert run(project) == "compiled 20012.0"


def test_code_imported_before_an_upgrade_is_not_cached_as_the_new_code(project):
    upgrade = (
        "import callee, pathlib; file = pathlib.Path('callee.py')\n"
        "file.write_text(file.read_text().replace('pair.left', 'pair.right'))"
    )
    assert run(project, upgrade) == "compiled 1012.0"
    assert run(project) == "compiled 1072.0"


def test_a_forbidden_folder_is_tried_once_and_the_next_one_used(project):
    # As on Windows, where `tempfile` takes a refusal for a name in use, and tries another.
    forbidden = """
import os, tempfile
def endless(*_, **__): raise SystemExit("tempfile would never return")
def refusing(path, *more, plain=os.open):
    if os.path.dirname(os.path.dirname(path)) == os.environ["NUMBA_CACHE_DIR"]:
        raise PermissionError(path)
    return plain(path, *more)
tempfile.TemporaryFile, os.open = endless, refusing
"""
    assert run(project, forbidden) == "compiled 1012.0"
    assert list(project.glob("__pycache__/*.nbc"))
