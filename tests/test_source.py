import pytest

from koppel import _source

FILES = {
    "top.py": "import numpy\ndef f():\n    from koppel.floor import (\n        middle as m,\n    )",
    "floor/__init__.py": "",
    "floor/middle.py": "import koppel.bottom",
    "bottom.py": "from koppel.top import f",
    "aside.py": "import koppel.top",
}


@pytest.mark.parametrize("edited", FILES)
def test_a_digest_follows_imports_and_nothing_else(edited, tmp_path, monkeypatch):
    package = tmp_path / "koppel"
    (package / "floor").mkdir(parents=True)
    for name, text in FILES.items():
        (package / name).write_text(text)
    monkeypatch.setattr(_source, "PACKAGE", package)
    module, library = _source.module_digest("koppel.top"), _source.library_digest()

    (package / edited).write_text(FILES[edited] + "\nX = 1")
    assert (_source.module_digest("koppel.top") == module) == (edited == "aside.py")
    assert _source.library_digest() != library


def test_the_librarys_tables_of_words_count_as_its_source(tmp_path, monkeypatch):
    monkeypatch.setattr(_source, "PACKAGE", tmp_path)
    (tmp_path / "german.toml").write_text('Heat = "Hitze"')
    before = _source.library_digest()
    (tmp_path / "german.toml").write_text('Heat = "Heizung"')
    assert _source.library_digest() != before
