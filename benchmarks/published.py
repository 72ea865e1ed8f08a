"""The figures that Pougkakiotis and Gondzio publish, from their MATLAB code on a 2.2 GHz Core i5."""

from typing import NamedTuple


class Totals(NamedTuple):
    failure_percent: float
    iterations: int | None = None
    seconds: float | None = None


class Step(NamedTuple):
    """One of the last four iterations, with the seconds that its factorization took."""

    partition_size: int
    nondiagonal_seconds: float
    uniform_seconds: float


class Experiment(NamedTuple):
    title: str
    tol: float
    problems: int
    totals: dict[str, Totals]
    last_steps: dict[str, list[Step]]


def _steps(*steps: tuple[int, float, float]) -> list[Step]:
    return [Step(*step) for step in steps]


# fmt: off
EXPERIMENTS = {
    "netlib": Experiment(
        "Netlib", 1e-6, 96,
        {"nondiagonal": Totals(0, 3322, 146.6), "uniform": Totals(0, 3442, 165.7), "none": Totals(18.75)},
        {
            "dfl001": _steps(
                (4089, 0.0508, 0.0952), (5709, 0.0295, 0.0972), (6247, 0.0258, 0.0979), (7280, 0.0166, 0.0977)
            ),
            "greenbea": _steps(
                (2512, 0.0033, 0.0107), (2536, 0.0029, 0.0106), (1210, 0.0080, 0.0111), (2647, 0.0026, 0.0113)
            ),
        },
    ),
    "maros": Experiment(
        "Maros-Mészáros", 1e-8, 122,
        {"nondiagonal": Totals(0, 4162, 386.1), "uniform": Totals(0, 4170, 400.2), "none": Totals(8.4)},
        {
            "LISWET1": _steps(
                (9670, 0.0574, 0.0747), (9815, 0.0601, 0.0692), (9935, 0.0632, 0.0787), (9984, 0.0593, 0.0715)
            ),
            "QFORPLAN": _steps(
                (199, 0.0013, 0.0036), (199, 0.0018, 0.0034), (199, 0.0013, 0.0034), (199, 0.0016, 0.0033)
            ),
            "QSHELL": _steps(
                (563, 0.0035, 0.0112), (565, 0.0034, 0.0121), (565, 0.0033, 0.0109), (721, 0.0033, 0.0119)
            ),
        },
    ),
}
# fmt: on
