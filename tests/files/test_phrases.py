from hypothesis import given, settings
from hypothesis import strategies as st

from cvxpy_ndreg.files.lp.phrases import Phrases

RUNS = st.lists(st.sampled_from("ab"), min_size=1, max_size=4)


@settings(max_examples=300)
@given(st.lists(RUNS, max_size=5), st.lists(st.sampled_from("ab"), max_size=12))
def test_each_token_is_the_longest_phrase_that_starts_there(phrases, parts):
    expected, rest = [], parts
    while rest:
        length = max((len(phrase) for phrase in phrases if rest[: len(phrase)] == phrase), default=1)
        expected.append("".join(rest[:length]))
        rest = rest[length:]
    assert Phrases(phrases).joined(parts) == expected
