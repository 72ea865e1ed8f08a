"""What goes wrong in a model file, and where."""


class ModelFileError(ValueError):
    """The file is malformed, or holds a model that NDREG cannot solve.

    `line` counts from 1, and is None if the fault belongs to the file as a whole.
    """

    def __init__(self, cause: str, path: str, line: int | None) -> None:
        super().__init__(cause, path, line)
        self.cause = cause
        self.path = path
        self.line = line

    def __str__(self) -> str:
        where = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{where}: {self.cause}"


class Fault(Exception):
    """A ModelFileError in the making: the callers that know the line and the path add them."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line


class Unreadable(Fault):
    """The bytes cannot be had as text, whatever the format. Its line is final, even if that is None."""


def unsupported(feature: str, line: int | None = None) -> Fault:
    return Fault(
        f"{feature} are not supported: the model must be continuous, and linear or convex quadratic", line
    )


def quoted(text: str) -> str:
    """Text from the file as a message shows it. The wrong kind of file can have very long words."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
