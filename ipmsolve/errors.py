"""The exceptions of the package. Each carries one message that is fit to show to a user."""


class IpmsolveError(Exception):
    """Base of every error that ipmsolve raises on purpose.

    `ReadError`, `ModelError` and `OptionError` are `ValueError`s too. A file that cannot be written raises `OSError`.
    """


class ReadError(IpmsolveError, ValueError):
    """A file is missing or malformed.

    It has `file`, `line` and `message`, and prints as `FILE:LINE: cause`, or `FILE: cause` when no line is at fault.
    """

    def __init__(self, file: str, line: int | None, message: str) -> None:
        super().__init__(file, line, message)
        self.file, self.line, self.message = file, line, message

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.message}"


class ModelError(IpmsolveError, ValueError):
    """The arrays given to `Model` do not describe a linear program, or an edit or a basis does not fit the model."""


class OptionError(IpmsolveError, ValueError):
    """An option is unknown, has a senseless value, or needs a package that is not installed."""


class TimeLimitReached(IpmsolveError):
    """Raised from inside any long loop when time is up. `solve` turns it into the status `time_limit`."""


class SolverFailure(IpmsolveError):
    """A Newton system cannot be solved by the chosen method. `solve` turns it into the status `stalled`.

    It prints as `cause; advice`. The advice is for the user, and is left out where the run goes on by another way.
    """

    def __init__(self, cause: object = "", advice: object = None, *details: object) -> None:
        super().__init__(cause, *(() if advice is None else (advice,)), *details)
        self.cause, self.advice = str(cause), advice

    def __str__(self) -> str:
        return "; ".join(map(str, self.args))


class IndexLimitReached(SolverFailure):
    """A structure needs more entries than its 32-bit indices can count. More memory would not help."""


class WorkLimitReached(SolverFailure):
    """A call has spent, or is about to overspend, the multiply-adds that its caller allowed."""

    def __init__(self, cause: str = "the work allowed was spent") -> None:
        super().__init__(cause)


def is_out_of_memory(error: BaseException) -> bool:
    """A kernel that is loaded on first use fails to import when there is no room to map it."""
    unmapped = any(words in str(error) for words in ("failed to map segment", "Cannot allocate memory"))
    return isinstance(error, MemoryError) or (isinstance(error, ImportError) and unmapped)
