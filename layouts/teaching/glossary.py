"""The field's words. Each entry has a plain meaning, and may go on to its mathematics."""

GLOSSARY = {
    "Type": (
        "How much a buyer likes the good. He knows it, and the seller does not.",
        r"Types $\theta$ are drawn independently from $F$, with density $f$.",
    ),
    "Value": (
        "The most that a buyer would pay. It depends on his type and on the size of the audience.",
        r"In an audience of $k$ it is $v(\theta,k)$, often $g(k)\,\theta$. With two buyers "
        r"$g = s\,(\pi,\ 1-\pi)$.",
    ),
    "Non-rival": (
        "One person's use does not use it up: a stream can be watched by many at once.",
        "",
    ),
    "Excludable": ("The seller can keep out those who do not pay, as a paywall does.", ""),
    "Public good": (
        "Something that everyone gets once it is made, like a street lamp. It is non-rival and "
        "not excludable.",
        "",
    ),
    "Club good": (
        "Something that many can share, but only if let in: non-rival and excludable.",
        "",
    ),
    "Free rider": ("Someone who enjoys a good and leaves it to others to pay for it.", ""),
    "Network effect": (
        "The good gets better, or worse, when more people have it. A chat is better with company, "
        "and a private lesson is worse.",
        r"It acts on buyers through $v(\theta,k)$, and on the seller through $\varphi(k)$.",
    ),
    "Cost and side income": (
        "The seller pays once to make the good, and may earn something elsewhere from its "
        "audience, say from adverts.",
        r"They are $c$ and $\varphi(k)$.",
    ),
    "Posted price": ("One price for all: take it or leave it.", ""),
    "Crowdfunding": (
        "One price, but the good is made and paid for only if enough people join.",
        "",
    ),
    "Rule, or direct mechanism": (
        "The seller asks each buyer how much he likes the good, and has promised who is then "
        "served and who pays what. The Allocation page shows the most profitable one.",
        "",
    ),
    "Equilibrium": (
        "A way of playing in which nobody can do better by changing only his own choice.",
        "",
    ),
    "Incentive compatible, strategy-proof": (
        "No buyer gains by lying. A rule is strategy-proof if that holds whatever the others say.",
        "That is honesty in dominant strategies. Bayesian honesty need only pay on average.",
    ),
    "Buyers' surplus": ("What buyers gain: their value, less what they pay.", ""),
    "Q and M": (
        "How often a type is served, and what he pays on average, over all others who may come.",
        r"They are $Q(\theta)=\sum_k Q^k(\theta)$ and $M(\theta)$.",
    ),
    "Virtual value": (
        "What serving a type really brings in, once keener types have been given the discount "
        "that stops them from pretending to be him.",
        r"$\psi(\theta,k) = v - \frac{1-F(\theta)}{f(\theta)}\,"
        r"\frac{\partial v}{\partial\theta}$.",
    ),
    "Virtual profit": (
        "What serving a set of buyers really brings in, after the cost. The seller serves the best "
        "set, or nobody.",
        r"$\sum_i \psi(\theta_i,k) + \varphi(k) - c$.",
    ),
    "x, y and z": (
        "The types at which a buyer's deal changes in kind; x is the lowest ever served. With "
        "“Show the maths”, the Allocation page marks and explains all three.",
        "",
    ),
    "Ironing": (
        "Treating a stretch of types alike, where the seller would rather favour the lower ones "
        "but that would invite lies.",
        r"Where $\psi$ falls with $\theta$, it is replaced by its average.",
    ),
    "Complements and substitutes": (
        "Allies and rivals. Buyers are complements if a keener one never pushes another out, and "
        "substitutes if he never pulls another in.",
        "",
    ),
    "Welfare and first best": (
        "Welfare is all that trade creates: profit plus buyers' surplus. The first best is the "
        "most welfare possible, which a seller who knew the types could take.",
        "",
    ),
    "Frontier and second best": (
        "The frontier shows how much profit it costs to give buyers more. The second best is its "
        "point with the most welfare and no loss.",
        r"A seller with weight $w$ maximises profit plus $w$ times buyers' surplus.",
    ),
    "Splitting the cost": (
        "Either the largest group that is willing splits it (serial sharing), or all do or nobody "
        "is served (equal shares).",
        "",
    ),
    "Auction (Myerson)": ("The best way to sell to at most one buyer.", ""),
    "All or none (Güth–Hellwig)": ("The best way to sell if everyone is served or nobody is.", ""),
    "Ignore company (Cornelli)": (
        "The way to sell that would be best if the size of the audience did not matter.",
        "",
    ),
}
