"""The names and words that a formula may use without defining them."""

from symruin.reading.formulas import expressions

# These take an argument without brackets too, as in \cos 2u.
ELEMENTARY = (*expressions.FUNCTIONS, "ln", "tan", "tanh", "coth", "abs", "Abs", "re", "im", "Re", "Im", "arg") + (
    "atan",
    "arctan",
    "acos",
    "arccos",
    "asin",
    "arcsin",
    "erf",
    "erfc",
)
# These need brackets. Letters that are functions only where they mean nothing else, such as Γ, are not listed.
SPECIAL = (
    ("min", "max", "Min", "Max", "floor", "ceil", "ceiling", "factorial", "binomial", "choose", "conjugate")
    + ("besseli", "besselj", "besselk", "uppergamma", "lowergamma", "hyp1f1", "hyperu", "Ei", "expint", "LambertW")
    + ("Root", "ModulusRoot")
)
OPERATORS = ("sum", "prod", "int", "indicator", "frac", "binom")
RESERVED = frozenset((*ELEMENTARY, *SPECIAL, *OPERATORS, "Piecewise", "Eq", "True", "det", "Pr", "Prob", "Var"))

SURPLUS_LETTERS = ("u", "x", "z", "U", "u_0", "x_0")  # where no left side names it

CONDITIONAL = ("for", "if", "when", "whenever", "provided", "assuming")
DEFINING = ("where", "with", "here", "let")
JOINING = ("and", "then", "that", "all", "any", "every", "each")
VERBS = ("solves", "solve", "satisfies", "satisfy", "is", "are", "being", "denotes", "denote")
SIGNED = {"positive": ">", "negative": "<", "nonnegative": "≥", "nonzero": "≠", "nontrivial": "≠"}
EXTREME = dict.fromkeys(("smallest", "smaller", "least"), "<") | dict.fromkeys(("largest", "larger", "greatest"), ">")
NOUNS = ("root", "roots", "solution", "solutions", "zero", "zeros")
FILLERS = (
    "the",
    "a",
    "of",
    "to",
    "unique",
    "only",
    "two",
    "three",
    "distinct",
    "strictly",
    "equation",
    "quadratic",
) + ("cubic", "characteristic", "polynomial", "lundberg", "fundamental")
WORDS = frozenset(
    (*CONDITIONAL, *DEFINING, *JOINING, *VERBS, *SIGNED, *EXTREME, *NOUNS, *FILLERS)
    + ("or", "else", "otherwise", "other", "real", "non", "adjustment", "coefficient")
)

# What a letter may be said to be, with the other ways to say it.
GLOSSES = {
    "initial surplus": "initial (?:surplus|capital|reserve)",
    "premium rate": "(?:constant )?premium (?:income )?(?:rate|intensity)",
    "claim intensity": "(?:claim|arrival|claim arrival|Poisson) (?:intensity|rate)|Poisson parameter",
    "mean claim": "(?:mean|expected|average) claim(?: size| amount)?",
    "relative loading": "relative (?:safety |security )?loading|(?:premium )?loading factor",
    "loading": "(?:safety |security |premium )?loading",
}
