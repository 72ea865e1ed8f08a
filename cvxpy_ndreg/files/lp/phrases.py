"""Finding known runs of tokens within a list, in linear time.

This is Aho and Corasick's automaton, run from the right, so that it gives the longest run that starts at each
place. A state stands for the last tokens of some phrase, and state 0 for none.
"""

from collections.abc import Iterable


class Phrases:
    def __init__(self, phrases: Iterable[list[str]]) -> None:
        self._steps: dict[tuple[int, str], int] = {}
        self._fallbacks = [0]
        """For each state, that of its longest proper beginning that has one."""
        self._lengths = [0]
        """For each state, the length of the longest phrase that it begins with."""
        unfinished, depth = [(phrase, 0) for phrase in phrases], 0
        while unfinished:  # Level by level, since a fallback is on an earlier one.
            depth += 1
            unfinished = [(phrase, self._extend(state, phrase[-depth])) for phrase, state in unfinished]
            for phrase, state in unfinished:
                if len(phrase) == depth:
                    self._lengths[state] = depth
            unfinished = [(phrase, state) for phrase, state in unfinished if len(phrase) > depth]

    def joined(self, parts: list[str]) -> list[str]:
        """The parts, with each longest run that is a phrase as one token."""
        lengths, state = [], 0
        for part in reversed(parts):
            state = self._next(state, part)
            lengths.append(self._lengths[state] or 1)
        tokens, k = [], 0
        while k < len(parts):
            start, k = k, k + lengths[-1 - k]
            tokens.append("".join(parts[start:k]))
        return tokens

    def _extend(self, state: int, token: str) -> int:
        if (state, token) not in self._steps:
            fallback = self._next(self._fallbacks[state], token) if state else 0
            self._steps[state, token] = len(self._fallbacks)
            self._fallbacks.append(fallback)
            self._lengths.append(self._lengths[fallback])
        return self._steps[state, token]

    def _next(self, state: int, token: str) -> int:
        while state and (state, token) not in self._steps:
            state = self._fallbacks[state]
        return self._steps.get((state, token), 0)
