"""Files that are huge, or that would make a careless reader slow."""

import gzip
import json
import subprocess
import sys
import zlib

import pytest

from cvxpy_ndreg.files import ModelFileError, limits, read, source

MIB = 2**20
UNDER_A_CAP = """
import json, resource, sys
import cvxpy_ndreg as ndreg

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 150 * 2**20, resource.RLIM_INFINITY))
errors = []
for path in sys.argv[1:]:
    try:
        ndreg.read(path)
    except ndreg.files.ModelFileError as error:
        errors.append(str(error))
print(json.dumps(errors))
"""


def filler(unit, megabytes, opening=b""):
    """A gzip file of many members, which is quick to make."""
    return gzip.compress(opening) + gzip.compress(unit * (MIB // len(unit))) * megabytes


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and a limit on address space")
def test_files_that_expand_to_gigabytes_are_refused_under_a_cap_on_memory(tmp_path):
    expansion = "the gzip data expands past the limit of 16 MiB plus 250 times its size"
    files = {
        "zeros.mps.gz": (filler(b"\0", 5000), ", line 1: a zero byte"),
        "words.mps.gz": (filler(b"ab\n", 5000), ", line 1: expected a section"),
        "words.lp.gz": (filler(b"ab\n", 5000, b"min\n"), ", line 3: expected +, -"),
        "declared.lp.gz": (filler(b"ab\n", 5000, b"\\ENCODING=ISO-8859-1\n"), ", line 2: a file in CPLEX"),
        "wide.mps.gz": (filler(b"ab ", 15, b"NAME\n") + gzip.compress(b"\nENDATA"), ", line 2: the line is"),
        "blank.mps.gz": (filler(b"\n", 5000), f": {expansion}"),
        "name.lp.gz": (filler(b"a", 5000, b"min\n "), f": {expansion}"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", UNDER_A_CAP, *(tmp_path / name for name in files)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    for error, (name, (_, cause)) in zip(json.loads(done.stdout), files.items(), strict=True):
        assert error.startswith(f"{tmp_path / name}{cause}")


def test_a_model_whose_rows_are_all_alike_expands_within_the_limit(load, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 0)
    row = " + ".join(f"x{j}" for j in range(300))
    text = "min\n x0\nst\n" + "".join(f" {row} >= 1\n" for _ in range(3000)) + "end"
    packed = zlib.compress(text.encode(), 9, wbits=31)
    assert len(text) > 100 * len(packed)
    assert load(packed, "alike.lp.gz").A.shape == (3000, 300)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_text_past_the_limit_on_size_is_refused(load, refusal, monkeypatch, pack):
    monkeypatch.setattr(limits, "MOST_BYTES", MIB)
    text = b"min\n x\nend".ljust(MIB)
    assert load(pack(text)).column_names == ("x",)
    error = refusal(pack(text + b" "))
    assert "larger than the limit" in error.cause and error.line is None


def test_a_line_past_the_limit_is_refused(load, refusal, monkeypatch):
    monkeypatch.setattr(limits, "LONGEST_LINE", 200_000)
    assert load(f"min\n{'x':200000}\nend").column_names == ("x",)
    error = refusal(f"min\n{'x':200001}\nend")
    assert (error.line, error.cause) == (2, "the line is longer than the limit of 200,000 characters")


@pytest.mark.parametrize(
    "text",
    [
        "min\n x\n + {}\nend",
        "min x\nst\n {}: x >= 1\nend",
        "ROWS\n N o\n L {}\nCOLUMNS\n x o 1\nENDATA",
        "ROWS\n N o\nCOLUMNS\n {} o 1\nENDATA",
    ],
)
def test_a_name_may_be_as_long_as_the_limit(load, refusal, text):
    name = "é" * limits.LONGEST_NAME
    model = load(text.format(name))
    assert name in model.column_names + model.row_names
    error = refusal(text.format(name + "s"))
    assert "longer than the limit of 4,096 characters" in error.cause
    assert "{}" in text.splitlines()[error.line - 1]


def test_a_long_run_of_accents_is_refused_but_not_one_of_letters(load, refusal):
    assert load(f"min\n {'米' * 1000} + x{chr(0x323) * 255}\nend").c.tolist() == [1, 1]
    error = refusal("min\n x" + "\u0301\u0323" * 40_000 + "\nend")
    assert (error.line, error.cause) == (2, "a letter has more combining marks than the limit of 255")


@pytest.mark.parametrize("opening", ["min\n x y\n", "NAME\nROWS\n Q r\n"])
def test_nothing_far_past_the_first_bad_line_is_read(tmp_path, monkeypatch, opening):
    path, reach, read_at = tmp_path / "long", [], source.Source._read_at
    path.write_text(opening + " + z\n" * 10 * source.CHUNK)
    monkeypatch.setattr(source.Source, "_read_at", lambda *at: reach.append(sum(at[1:])) or read_at(*at))
    with pytest.raises(ModelFileError) as caught:
        read(path)
    assert caught.value.line == opening.count("\n") and max(reach) <= 2 * source.CHUNK


# In the square or the cube of their sizes, these would not end.
def test_a_difference_may_have_any_number_of_terms(load):
    names = [f"x{j}" for j in range(30_000)]
    model = load(f"min\n {'-'.join(names)}\nst\n {' + '.join(names)} >= 1\nbounds\n on-peak <= 1\nend")
    assert model.c.tolist() == [1] + [-1] * 29_999 + [0]


def test_a_line_may_have_any_number_of_words_that_begin_with_a_dollar(refusal):
    error = refusal(f"ROWS\n N $r\nCOLUMNS\n x{' $r' * 200_000}\nENDATA")
    assert error.line == 4 and "pairs of row and value" in error.cause
