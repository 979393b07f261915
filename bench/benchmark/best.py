"""Our best documented method and worker count, which the times to accuracy use."""

from typing import NamedTuple


class Choice(NamedTuple):
    """How `acadmm solve` is run."""

    method: str
    workers: int

    def __str__(self) -> str:
        return f"`{self.method}`, N = {self.workers}"


BEST = {
    "elastic-net": Choice("auto", 2),
    "logistic": Choice("auto", 2),
    "svm": Choice("auto", 2),
    "sdp": Choice("auto", 2),
}
