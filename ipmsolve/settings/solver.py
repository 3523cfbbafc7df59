"""The options that shape a run, whatever solves its Newton systems."""

from dataclasses import dataclass

from .spec import choice, option


class _AnyMethod(str):
    """The default of `method`. It equals "mehrotra", as released, and only its identity shows that none was named."""

    def __reduce__(self) -> str:
        return "ANY_METHOD"


ANY_METHOD = _AnyMethod("mehrotra")
WITHOUT_NEWTON_SYSTEMS = ("pdhg", "simplex")


@dataclass(frozen=True, kw_only=True)
class SolverOptions:
    precond: str = option(
        "auto", str, "Method", "How Newton systems are solved: a name below, or MODULE:CLASS for a solver of your own."
    )
    paper: bool = option(False, bool, "Method", "Run the method as its paper states it. Other flags override this.")
    method: str = option(
        ANY_METHOD,
        str,
        "Method",
        "Our predictor-corrector, the one-solve Newton method, that of Oliveira and Sorensen or of Gill et al., the "
        "first-order method, or the simplex methods. If none is named, --precond auto chooses among them.",
        choices=("mehrotra", "newton", "oliveira", "gill", "pdhg", "simplex"),
    )
    dualize: str | None = option(
        None,
        str,
        "Method",
        "Whether the method works on the dual. By default auto under --precond auto, and otherwise off.",
        choices=("auto", "on", "off"),
    )
    correctors: int | None = option(
        None, int, "Method", "Extra centrality correctors; 0 is plain Mehrotra. By default, set by the cost of a solve."
    )
    safeguards: str = choice("Method", "Shield the outer method from inexact solves and a narrow start.", "on", "off")
    correction: str = choice(
        "Method", "Move the residual of gill-*, bunch-parlett, bh-* and lowrank out of the rows.", "on", "off"
    )
    factor: str = choice("Method", "Who computes exact Cholesky factors.", "native", "cholmod")
    no_presolve: bool = option(False, bool, "Method", "Solve the model as it stands.")
    no_scale: bool = option(False, bool, "Method", "Do not equilibrate rows and columns.")
    maximize: bool = option(False, bool, "Method", "Maximise, whatever the file says.")
    minimize: bool = option(False, bool, "Method", "Minimise, whatever the file says.")
    crossover: bool = option(False, bool, "Method", "Go on from the interior optimum to a vertex and its basis.")
    ranging: bool = option(False, bool, "Method", "Find the ranges of costs and bounds. Implies --crossover.")
    exact: bool = option(False, bool, "Method", "Prove the status in rational arithmetic. Implies --crossover.")
    dump_systems: str | None = option(
        None, str, "Method", "Write A, and each iteration's D, E and right-hand sides, here as Matrix Market files."
    )

    tol: float = option(
        1e-8, float, "Limits", "Relative primal residual, dual residual and gap.", high=1, exclusive=True
    )
    inner_tol: float | None = option(
        None, float, "Limits", "A fixed relative Krylov tolerance in place of the adaptive one.", high=1, exclusive=True
    )
    max_inner: int | None = option(None, int, "Limits", "Most Krylov steps for one linear system.", low=1)
    max_iter: int = option(300, int, "Limits", "Most interior-point iterations.")
    time_limit: float | None = option(None, float, "Limits", "Most seconds for one run.")
    threads: int | None = option(None, int, "Limits", "Most threads. By default, one for each core.", low=1)

    @property
    def chooses_method(self) -> bool:
        """Whether the solver may take any method, since neither a method nor a preconditioner was named."""
        return self.method is ANY_METHOD and self.precond == "auto" and not self.paper
