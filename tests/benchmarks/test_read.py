import json

import pytest

from benchmarks.cli import main

pytest.importorskip("highspy")


def test_both_readers_agree_on_the_generated_files(tmp_path):
    assert main(["read", "--size", "0.002", "--runs", "1", "--out", str(tmp_path)]) == 0
    rows = json.loads((tmp_path / "read.json").read_text())["data"]
    assert len(rows) == 8 and all(row["agree"] for row in rows.values())


def test_a_file_that_highs_reads_otherwise_fails_the_run(tmp_path, capsys):
    (path := tmp_path / "tiny.lp").write_text("min\n x\nst\n r: x + 1e-12 y >= 1\nend\n")
    assert main(["read", str(path), "--runs", "1", "--out", str(tmp_path)]) == 1
    assert "another size from tiny.lp" in capsys.readouterr().out
