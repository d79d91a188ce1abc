from solver import read
from solver.cli import main
from solver.samples import load_sample


def test_the_samples_are_copied_but_over_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["samples"]) == 0
    toy = tmp_path / "sample_networks/toy.json"
    assert read(toy) == load_sample("toy")
    toy.write_text("mine")
    assert main(["samples"]) == 2
    assert "sample_networks" in capsys.readouterr().err
    assert toy.read_text() == "mine"
