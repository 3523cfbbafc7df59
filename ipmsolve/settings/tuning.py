"""The options that tune one preconditioner or one family of them."""

from dataclasses import dataclass

from .spec import choice, option


@dataclass(frozen=True, kw_only=True)
class PreconditionerOptions:
    recycle: int | None = option(
        None,
        int,
        "Basis methods",
        "Ritz vectors that CG keeps for the later solves of an iteration. By default none, unless auto gains by them.",
        high=200,
    )
    basis: str = choice(
        "Basis methods", "Choose B by maximum-volume updates, or as the first independent columns.", "maxvol", "paper"
    )
    basis_refresh: str = choice(
        "Basis methods", "With --basis paper, whether lu keeps B for as long as that pays.", "adaptive", "always"
    )
    lu_start: str = choice(
        "Basis methods", "Start each solve of lu from a guess of ours, or from zero.", "guess", "zero"
    )
    hybrid_switch: int | None = option(
        None, int, "Basis methods", "Leave ichol after a solve of more steps than this. By default, by cost."
    )
    lu_form: str = choice(
        "Basis methods",
        "The system that lu iterates on: of size m, of size n-m, or the indefinite one under MINRES.",
        "basic",
        "nonbasic",
        "indefinite",
    )
    ichol_fill: int = option(0, int, "Incomplete Cholesky", "Extra entries allowed in each column of the factor.")

    krylov: str = choice("Gill et al.", "The Krylov method of gill-*, bunch-parlett and bh-*.", "symmlq", "minres")
    gill_form: str = choice(
        "Gill et al.", "Scale the system so that M1 to M4 survive degeneracy, or take it as it is.", "balanced", "paper"
    )
    gill_stop: str = choice(
        "Gill et al.", "Stop on the true residual, or on the preconditioned one.", "true", "preconditioned"
    )
    gill_basis: str = choice(
        "Gill et al.",
        "The B of M1 to M4: as --basis says, by the thresholds of section 6, or an optimal one throughout.",
        "weights",
        "thresholds",
        "optimal",
    )
    gill_largest_h: float = option(20.0, float, "Gill et al.", "The largest H of a column of B.", exclusive=True)
    gill_candidates: float = option(
        1.2, float, "Gill et al.", "The thresholds choose B from this many columns for each row.", exclusive=True
    )
    gill_rank_tol: float = option(
        1e-4, float, "Gill et al.", "The least diagonal of R that the thresholds count to the rank.", exclusive=True
    )
    gill_conditions: str = choice("Gill et al.", "Report the condition numbers of B, L and U.", "off", "on")
    gill_delta: float = option(0.0, float, "Gill et al.", "The regularisation delta of the augmented system.", high=1)
    gill_alpha: float | None = option(
        None, float, "Gill et al.", "The scale alpha of gill-md. By default, estimated.", exclusive=True
    )
    bunch_parlett: str = choice(
        "Gill et al.", "Factor the small system K2, or reuse the previous iteration's whole system.", "k2", "previous"
    )

    bh_form: str = choice(
        "Battermann and Heinkenschloss",
        "Apply P3 after scaling D to the identity, or to the system as it is.",
        "scaled",
        "paper",
    )

    # The correction is dense in q. Past this limit, its single calls of LAPACK could outlast a time limit.
    lowrank_q: int = option(20, int, "Low-rank corrections", "The rank q of the correction.", high=1000)
    lowrank_q_rule: str = choice(
        "Low-rank corrections", "Take q from --lowrank-q, or from the paper's cost model.", "fixed", "cost"
    )
    lowrank_q1: int | None = option(
        None, int, "Low-rank corrections", "How many of the q are the largest ratios G/H. By default, half."
    )
    lowrank_early_steps: int | None = option(
        None, int, "Low-rank corrections", "Most CG steps while the error is 0.1 or more. By default, 5 to 7.", low=1
    )
    lowrank_late_steps: int = option(40, int, "Low-rank corrections", "Most CG steps after that.", low=1)
    lowrank_stop: str = choice(
        "Low-rank corrections", "Stop CG as other methods do, or at a residual of 1e-5.", "relative", "absolute"
    )
    lowrank_capped: str = choice(
        "Low-rank corrections", "What follows a solve that ends far from its tolerance.", "factor", "accept"
    )
    lowrank_apply: str = choice(
        "Low-rank corrections", "Sherman-Morrison-Woodbury, or an update of the factors.", "woodbury", "update"
    )
    lowrank_select: str = choice(
        "Low-rank corrections", "Pick columns by G/H, or by |G - H| as Wang and O'Leary do.", "ratio", "difference"
    )
    lowrank_schedule: str = choice(
        "Low-rank corrections", "Factor at every other iteration, or when that is cheaper.", "alternate", "dynamic"
    )
