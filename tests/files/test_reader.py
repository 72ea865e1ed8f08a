import contextlib
import gzip
import os
import pickle
import random
import threading
from math import inf

import pytest

from cvxpy_ndreg.files import ModelFileError, read, source
from cvxpy_ndreg.files import text as text_module

SAMPLES = ["plan.mps", "spaces.mps", "plan.lp"]
PLAN = {
    "c": [3, 5.5, -1],
    "Q": [[-2, 0.5, 0], [0.5, -1, 0], [0, 0, 0]],
    "A": [[2, 4, 0], [1, 0, 0], [0, 1, -1], [1, 1, 0]],
    "row_lower": [-inf, 1, 2, 2],
    "row_upper": [1200.5, inf, 2, 8],
    "lower": [0, -1, -inf],
    "upper": [4, inf, inf],
    "offset": 7,
    "maximize": True,
}
SAVED_AS = {
    "clean": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf32": lambda text: text.encode("utf-32"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \t\n\n"),
    "trailing space": lambda text: text.replace("\n", " \t\n"),
    "no final newline": lambda text: text.rstrip(),
    "ctrl-z": lambda text: text + "\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip of utf16": lambda text: gzip.compress(text.encode("utf-16")),
    "lower case": str.lower,
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("form", SAVED_AS)
def test_how_a_file_was_saved_does_not_change_the_model(sample, load, numbers, name, form):
    assert numbers(load(SAVED_AS[form](sample(name)), name)) == PLAN


@pytest.mark.parametrize("name", ["plan.mps", "plan.lp"])
@pytest.mark.parametrize(("old", "new"), [(" ", "\t"), (" ", "\xa0"), ("\n", "\n  "), ("\n    ", "\n")])
def test_white_space_is_free_outside_fixed_format(sample, load, numbers, name, old, new):
    assert numbers(load(sample(name).replace(old, new), name)) == PLAN


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("saved_as", ["m.MPS", "m.QPS", "m.Lp", "m.qps.GZ", "m.txt", "m"])
def test_content_decides_the_format_whatever_the_extension(sample, load, numbers, name, saved_as):
    assert numbers(load(sample(name), saved_as)) == PLAN


@pytest.mark.parametrize("name", ["plan.mps", "plan.lp"])
def test_names_keep_the_order_of_the_file(sample, load, name):
    model = load(sample(name).replace("spare", "übrig"), "other" + name)
    assert model.name == "plan"
    assert model.row_names == ("labour", "demand", "balance", "stock")
    assert model.column_names == ("chairs", "tables", "übrig")


def test_a_model_without_a_name_takes_that_of_its_file(load):
    assert load("min\n x\nend", "diet.lp.gz").name == "diet"


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_cut_anywhere_is_refused(sample, refusal, name):
    text = sample(name).rstrip()
    for length in range(len(text)):
        error = refusal(text[:length], name)
        assert length < 30 or "truncated" in error.cause


@pytest.mark.parametrize("name", SAMPLES)
def test_random_damage_raises_nothing_but_a_model_file_error(sample, load, name):
    rng = random.Random(0)
    for _ in range(300):
        data = bytearray(sample(name).encode())
        start = rng.randrange(len(data))
        data[start : start + rng.randrange(12)] = rng.choices(b" \n\n-+*:<=[]$.1eN\xe9", k=rng.randrange(3))
        with contextlib.suppress(ModelFileError):
            load(data, name)


def test_truncated_gzip_is_refused_even_if_only_its_checksum_is_lost(sample, refusal):
    data = gzip.compress(sample("plan.mps").encode())
    for length in range(2, len(data)):
        assert "gzip data ends early" in refusal(data[:length]).cause


def test_corrupt_gzip_is_refused(sample, refusal):
    data = bytearray(gzip.compress(sample("plan.mps").encode()))
    data[-6] ^= 1
    assert "gzip data is corrupt" in refusal(data).cause


def test_utf16_cut_inside_a_character_is_refused(sample, refusal):
    assert "truncated" in refusal(sample("plan.mps").encode("utf-16")[:201]).cause


@pytest.mark.parametrize(("name", "mark"), [("plan.mps", "*"), ("plan.lp", "\\")])
def test_a_code_page_is_tolerated_in_comments_but_not_guessed_in_names(sample, load, refusal, name, mark):
    assert load(f"{mark} café\n{sample(name)}".encode("cp1252"), name).name == "plan"
    error = refusal(sample(name).replace("spare", "café").encode("cp1252"), name)
    assert "0xE9 is not valid UTF-8" in error.cause
    assert "spare" in sample(name).splitlines()[error.line - 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b" \n\n", "empty"), (b"PK\3\4\0\0", "not text"), (b"a,b\n1,2\n", "not in MPS format")],
)
def test_other_kinds_of_file_are_refused(refusal, content, cause):
    assert cause in refusal(content).cause


def test_the_error_is_a_value_error_that_names_file_line_and_cause(sample, refusal, tmp_path):
    error = refusal(sample("plan.mps").replace("5.5", "five"), "bad.mps")
    assert isinstance(error, ValueError)
    assert str(error) == f"{tmp_path / 'bad.mps'}, line 14: 'five' is not a number"
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_a_missing_file_raises_the_usual_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        read(str(tmp_path / "absent.mps"))


@pytest.mark.parametrize("name", ["plan.mps", "plan.lp"])
def test_the_two_encodings_of_an_accent_are_one_name(sample, load, numbers, name):
    model = load(sample(name).replace("chairs", "cre\u0300me", 1).replace("chairs", "cr\xe8me"), name)
    assert numbers(model) == PLAN and model.column_names[0] == "cr\xe8me"


@pytest.mark.parametrize(("name", "mark"), [("plan.mps", "* "), ("plan.lp", "\\")])
@pytest.mark.parametrize(
    ("declared", "actual", "word"),
    [
        ("ISO-8859-1", "latin-1", "débit"),
        ("ISO-8859-1", "utf-8", "débit"),
        ("Shift_JIS", "shift_jis", "予表"),
    ],
)
def test_a_declared_encoding_holds_unless_the_names_are_utf8(
    sample, load, numbers, name, mark, declared, actual, word
):
    model = load(f"{mark}ENCODING={declared}\n{sample(name)}".replace("spare", word).encode(actual), name)
    assert numbers(model) == PLAN and model.column_names[-1] == word


def test_a_comment_does_not_decide_the_encoding_of_the_names(load):
    assert load(b"\\ENCODING=ISO-8859-1\n\\ caf\xe9\nmin\n d\xc3\xa9bit\nend").column_names == ("débit",)


@pytest.mark.parametrize(
    ("declared", "cause"), [("Klingon", "is unknown"), ("ASCII", "0xE9 is not valid ASCII")]
)
def test_a_wrong_declaration_is_refused(refusal, declared, cause):
    assert cause in refusal(f"\\ENCODING={declared}\nmin\n débit\nend".encode("latin-1")).cause


@pytest.mark.parametrize("declared", ["undefined", "idna", "unicode_escape", "hex", "rot13", "UTF-16"])
def test_a_declaration_of_something_that_is_no_code_page_is_refused(refusal, declared):
    assert refusal(f"\\ENCODING={declared}\nmin\n débit\nend".encode("latin-1")).line == 1


@pytest.fixture(params=[1, 2, 3])
def small_chunks(request, monkeypatch):
    for module in (source, text_module):
        monkeypatch.setattr(module, "CHUNK", 28 + request.param)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_model_does_not_depend_on_where_the_chunks_end(
    sample, load, refusal, numbers, name, small_chunks
):
    text = sample(name).replace("chairs", "cre\u0300me米")
    for form, save in SAVED_AS.items():
        assert numbers(load(save(text), name)) == PLAN, form
    line = text[: text.index("5.5")].count("\n") + 1
    assert refusal(text.replace("5.5", "5,5").replace("\n", "\r\n"), name).line == line


def test_a_late_name_decides_the_encoding_of_an_early_one(load, small_chunks):
    text = b"\\ENCODING=ISO-8859-1\nmin\n x\xc3\xa9" + b"\n" * 100 + b" + d\xe9bit\nend"
    assert load(text).column_names == ("xÃ©", "débit")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_pipe_is_read_though_fixed_format_takes_two_passes(sample, numbers, tmp_path, pack):
    os.mkfifo(path := tmp_path / "pipe")
    content = pack(b"* A comment\n" * 20_000 + sample("spaces.mps").encode())
    threading.Thread(target=path.write_bytes, args=(content,), daemon=True).start()
    assert numbers(read(path)) == PLAN
