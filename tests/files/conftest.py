from pathlib import Path

import pytest

from cvxpy_ndreg.files import ModelFileError, read


@pytest.fixture
def sample():
    """The text of a file in data/. All three hold the same model."""
    return lambda name: (Path(__file__).parent / "data" / name).read_text()


@pytest.fixture
def load(tmp_path):
    """Read text or bytes as a file of the given name."""

    def load(content, name="model.mps", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return load


@pytest.fixture
def refusal(load):
    def refusal(content, name="model.mps", **options):
        with pytest.raises(ModelFileError) as caught:
            load(content, name, **options)
        return caught.value

    return refusal


@pytest.fixture
def numbers():
    """Everything in a model but its names, in a form that == compares."""

    def numbers(model):
        vectors = ("c", "row_lower", "row_upper", "lower", "upper")
        return {
            **{name: getattr(model, name).tolist() for name in vectors},
            "A": model.A.toarray().tolist(),
            "Q": None if model.Q is None else model.Q.toarray().tolist(),
            "offset": model.offset,
            "maximize": model.maximize,
        }

    return numbers
