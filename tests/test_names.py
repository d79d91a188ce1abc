import ast
from collections import defaultdict

from solver import studies
from tests.servers import CHECKOUT


def test_no_two_classes_share_a_name():
    files = defaultdict(list)
    for path in (*CHECKOUT.glob("solver/**/*.py"), *CHECKOUT.glob("pages/**/*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ClassDef):
                files[node.name].append(path.relative_to(CHECKOUT).as_posix())
    assert "Scenario" in files
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}


def test_a_studys_settings_keep_their_documented_name():
    assert studies.Settings is studies.StudySettings
