from dataclasses import fields

from pitchedu import METHODS
from pitchedu.cli import main
from pitchedu.methods import registry


def test_every_method_is_listed_with_every_setting(capsys):
    assert main(["methods"]) == 0
    entries = capsys.readouterr().out.replace("\n ", " ").splitlines()
    assert [entry.split()[0] for entry in entries] == list(METHODS)
    for entry, method in zip(entries, METHODS.values(), strict=True):
        assert all(f" {setting.name}=" in entry for setting in fields(method.settings))


def test_a_named_method_shows_its_own_defaults_and_what_they_allow(capsys):
    assert main(["methods", "harmonic-far"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[0].endswith("(Liu and Lin 2001): available")
    assert "spectrum=far fft or far" in lines
    assert lines[1].startswith("fmin=")
    assert lines[1].endswith("20 to 1000")


def test_a_missing_peer_says_how_to_get_it(capsys, monkeypatch):
    monkeypatch.setattr(registry, "find_spec", lambda _: None)
    assert main(["methods", "praat-ac"]) == 0
    out = capsys.readouterr().out
    assert "not installed" in out
    assert '".[praat]"' in out


def test_a_misspelt_method(capsys):
    assert main(["methods", "sfit"]) == 2
    assert "Did you mean 'sift'?" in capsys.readouterr().err
