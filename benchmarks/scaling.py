"""Time and memory from 100 000 to 1.7 million unknowns, on one rank and on two."""

from functools import partial

from benchmarks import runs
from benchmarks.runs import PAPER, SQUARE, Result

# Refinements, and how often each is run.
REPEATS = {5: 3, 6: 1, 7: 1}
# The corners let the error fall at the order 4/3, as if from this on the unrefined mesh.
FIRST_ERROR = 2.5e-2
RANKS_AGREE = 1e-10


def _run(refine: int, ranks: int) -> Result:
    result = runs.solved(runs.one("square"), ranks, factor=True, refine=refine, **PAPER)
    return runs.checked(result, SQUARE, FIRST_ERROR * 2 ** (-4 / 3 * refine))


def measure() -> Result:
    runs.solved(runs.one("square"), **PAPER)  # compiles the forms
    figures = {}
    for refine, repeats in REPEATS.items():
        by_ranks = runs.interleaved({ranks: partial(_run, refine, ranks) for ranks in (1, 2)}, repeats)
        for ranks, results in by_ranks.items():
            seconds = {stage: runs.median(results, stage) for stage in results[0]["seconds"]}
            figures[f"refine {refine} on {ranks}"] = {
                "dofs": results[0]["dofs"],
                "seconds": seconds,
                "solve over factorisation": round(seconds["solve"] / seconds["factorisation"], 2),
                "GB of each rank": [round(memory, 2) for memory in results[0]["memory"]],
                "difference from one rank": runs.checked(results[0], by_ranks[1][0]["k"], RANKS_AGREE)[
                    "error"
                ],
            }
    return figures
