"""Where a release was wrong, so that today's results need not agree with it."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

# Two cutoffs that lie closer than this share of their size are one. The second release's flickers
# span about 10⁻⁹ at most, and the narrowest true step in the fixtures is 0.006.
SAME_CUTOFF = 1e-7


@dataclass(frozen=True)
class Correction:
    """`answers` lists patterns for "question/name", parted by spaces, in which * is any text."""

    releases: tuple[int, ...]
    economy: str
    answers: str
    reason: str

    def covers(self, release, economy, question, name):
        return (release in self.releases and economy == self.economy) and any(
            fnmatchcase(f"{question}/{name}", pattern) for pattern in self.answers.split()
        )


CORRECTIONS = [
    Correction(
        (1,),
        "18-7-bounded",
        "outcome/batch.payments outcome/seeded.payments cutoffs/20.* cutoffs/28.*",
        "Near a density that is infinite at zero, cutoffs missed the promised 10⁻⁹. One that must "
        "equal a rival's type, 0.166177078, was 0.166177076.",
    ),
    Correction(
        (1,),
        "27-3-unbounded-smooth",
        "cutoffs/24.types cutoffs/24.payments cutoffs/28.types cutoffs/28.payments",
        "Two cutoffs far in the tail missed the promised 10⁻⁹. With ∂v/∂θ in closed form they are "
        "93709.724732 and 275.80088205; they were 93709.724854 and 275.80088160.",
    ),
    Correction(
        (1,),
        "23-2-bounded-smooth",
        "anatomy/regime status/trivial",
        "It was called “free for all”, although everyone pays the lowest type's value.",
    ),
    Correction(
        (1,),
        "falling-value",
        "status/trivial",
        "It was called “free for all”, although everyone pays.",
    ),
    Correction(
        (1, 2),
        "falling-value",
        "expected/* compare/*",
        "Profits of 2.75 lay above the first best's welfare, which is 1.25016. The first release "
        "gave that welfare as 1.25, and the second as 2.75.",
    ),
    Correction(
        (2,),
        "falling-value",
        "weighted/expected.* frontier/* second_best/*",
        "These rest on the same bound of 2.75.",
    ),
    Correction(
        (1, 2),
        "falling-value",
        "certify/*solver_profit",
        "On the certificate's four types the same bound was 2.375, above their welfare of 1.25.",
    ),
    Correction(
        (2,),
        "falling-value",
        "selling_format/first_best.outcome.* selling_format/first_best.interim.*",
        "The first best ranked buyers by type, and so served those who value the good least.",
    ),
    Correction((2,), "falling-value", "weighted_certify/*solver_value", "The same, for a weight."),
    Correction(
        (1, 2),
        "far-tail",
        "games/all_pay.starts games/pay_if_served.starts games/pay_if_served.action",
        "The games took 1.277 from the anatomy as the lowest type ever served. It is 1.",
    ),
    Correction(
        (1, 2),
        "far-tail",
        "anatomy/* regions/sets regions/range",
        "Regions stopped at the 99.5% quantile, before anyone is served, and the anatomy was read "
        "from them: “public-like”, where there are no effects, x = 1 and z = 21.",
    ),
    Correction(
        (2,),
        "far-tail",
        "weighted/anatomy.* weighted/regions.*.sets weighted/regions.*.range "
        "selling_format/*.regions.sets selling_format/*.regions.range",
        "The same, for a weight and for the other formats.",
    ),
    Correction(
        (2,),
        "all-or-none",
        "second_best/rules second_best/weight",
        "It made a lottery out of sampling noise. The second best is one rule, at w = 0.0882.",
    ),
    Correction(
        (1, 2),
        "08-2-unbounded",
        "anatomy/lowest_with_top_contract",
        "Unbounded types with positive effects were said to have no top contract. Exponential ones "
        "do: from 6327.13 up, even the lowest rival is served too.",
    ),
    Correction(
        (2,),
        "08-2-unbounded",
        "weighted/anatomy.*.lowest_with_top_contract",
        "The same holds with a weight on buyers.",
    ),
]


def flickers(cutoffs):
    """Whether the audience changes twice at what is really one type."""
    return bool((np.diff(cutoffs) < SAME_CUTOFF * np.abs(cutoffs[1:])).any())


def was_wrong(release, economy, question, name, answers):
    """`answers` are all that the release gave to this question."""
    if release == 2 and question.endswith("cutoffs"):
        # Its cutoffs flickered where the value does not factor. The first release's did not.
        profile = name.partition(".")[0]
        if flickers(answers[f"{profile}.types"].value):
            return True
    return any(one.covers(release, economy, question, name) for one in CORRECTIONS)
