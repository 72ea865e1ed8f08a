import gzip

from benchmarks.suites import folder_suite


def test_a_folders_files_are_found_in_any_letter_case(tmp_path):
    for name in ("a.lp.gz", "b.LP.GZ", "notes.GZ"):
        (tmp_path / name).write_bytes(gzip.compress(b"min\n 2 x\nend"))
    assert {name: load().c.tolist() for name, load in folder_suite(tmp_path).items()} == {"a": [2], "b": [2]}
