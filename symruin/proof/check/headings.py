"""What a heading says of the numbers under it or beside it. What may change their meaning is used or refused."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

from symruin.maths.exact.scalars import is_number, show
from symruin.proof.check import parameters, scales
from symruin.proof.check.formula import in_words
from symruin.proof.check.guesses import TIMED, Guess, in_ascii
from symruin.proof.check.left import CAUSES, RUIN, SURVIVAL, additions, is_plain, letters, refuse_state
from symruin.proof.check.numbers import Setting
from symruin.questions.event import OPTIONS, state_index
from symruin.reading import checks
from symruin.reading.formulas.expressions import Value
from symruin.reading.formulas.markup import GREEK
from symruin.reading.tables.table import label
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError

_NAMES = {
    "u": r"u ?0?|x ?0?|(initial )?(surplus|capital|reserve)( u| x)?",
    "state": r"i|name|(initial )?(state|regime|environment)( i)?",
    "horizon": r"t|time( t)?|(time )?horizon( t)?",
}
_REMARK = re.compile(
    r"guarantee|digits|fraction|(note|remark|comment)s?|(lower|upper)( bound)?"
    r"|.*\b(bound|error|err|difference|diff)s?\b.*"
    r"|ratio|s ?[ed] ?|std( dev)?|(\d+ ?% )?c ?i ?|(cpu|run) ?time.*|cpu.*|seconds|time \((s|ms|sec)\)"
    r"|(\w+ )?(lower|upper|[lu]b|s ?[ed]|ci)|(lower|upper|ci) (limit|low|high|lo|hi|lower|upper)"
    r"|(conf )?(lo|hi|lwr|upr)|conf (low|high)|[lu]c[lb]|\w*(grenze|schranke)|(borne|cota) \w+|e(xp)? ?\^?\( ?r ?u\)"
    r"|(rel|abs|std)err(or)?|([a-z]+ )?deviation|half ?width"
    r"|r?mse|bias|c ?v ?|(relative )?(efficiency|accuracy|precision)|.*\binequality|(comput\w+|elapsed|running) time"
    r"|(approx|estimat|simul|monte carlo|comput)\w* +"
    r"(s ?[ed] ?|ratio|runs|paths|quality|accuracy|precision|\((s|ms|sec)\))"
)
_BOUND_OF_A_SETTING = re.compile(
    r"(upper |lower )?(time|horizon|deficit|severity|surplus|capital|claim|dividend)( upper| lower)? (bound|limit)"
    r"|diff +(coef|const|param|term|var|vol)\w*"
)
_SPREAD = re.compile(r"standard deviation|std( +dev)?|upper limit")
_PLAIN = re.compile(r"(?i)\b(values?|probability|probabilities|prob|results?|of|for|with|and|at|the)\b")
_METHOD = re.compile(
    r"(?i)exact|true|approx|estimat|simul|numeric|comput|method|formula|algorithm|recursi|monte|asympt|panjer|vylder"
)
_APPROXIMATE = re.compile(
    r"(?i)approx|asympt|estimat|simul|monte|\b(sim|mc)\b|vylder|beekman|bowers|tijms|r[eé]nyi|grandell|saddle"
)
_WEIGHTY = re.compile(
    r"(?i)\b(t|horizon|time|years?|periods?|finite|states?|deficit|severity|surplus|capital|discount\w*|interest|loading"
    r"|premium|barrier|intensity|rate|mean|variance|volatility|claims?|dividends?|density|given|conditional|parisian"
    r"|creeping|stationary|log\d*|ln|percent|per|not?|non|reach\w*|moment|penalty|transform|retention|deductible"
    r"|case|model|example|scenario|exponential|erlang|pareto|lognormal|weibull"
    r"|annual|yearly|monthly|(ü|ue|u)berleben\w*|survie|supervivencia"
    r"|sqrt|var|pct|bps?|oscillation|jumps?|surv|(log|ln)\d*psi|psi ?bar|^(lundberg|average|min|max|low|high)$)\b"
)
_PHRASES: dict[str, tuple[str, Setting]] = {
    r"survival|non.?ruin|no ruin": ("survival", True),
    r"given ruin": ("given_ruin", True),
    r"ultimate|infinite.(time|horizon)": ("horizon", None),
}
_WORDED = re.compile(r"(?i)\bpr?(ob)? ?[(\[](ruin|(t|tau) ?< ?(inf|∞))[)\]]|\bruinprob(ability)?\b")
_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+|/\d+)?(?: ?%)?"
_ASSIGNMENT = re.compile(rf"([A-Za-z][\w-]*(?: [a-z]+)*?) ?= ?({_NUMBER}(?![\w^])|[\w+∞]+)(?P<more>[, ]\d| ?[-+*/^])?")
_FUNCTION = re.compile(
    r"(?<![\w^])(?P<minus>1 ?- ?)?(?:(?P<accent>bar|hat|tilde) +)?(?P<stem>[A-Za-z]+)"
    r"(?:[_.]?(?P<digits>\d+(?:,\d+)?)(?![A-Za-z])|_(?P<word>\w+))?(?P<upper>\^(?:\([^()]*\)|[\w*]+)|\*)?"
    r"(?P<gap> *)(?:\((?P<arguments>[^()]*)\))?"
)


@dataclass
class Meaning:
    """`settings` has u, the state from 0, symbols and options. `needs` names those that must be set elsewhere."""

    settings: dict[str, Setting] = field(default_factory=dict)
    needs: set[str] = field(default_factory=set)
    method: tuple[str, ...] = ()
    shift: int = 0  # the values are printed times 10 to this power
    function: tuple[str, str, int] | None = None  # its letter, a mark such as the d of psi_d, and its arguments' count
    surplus: str = ""  # the symbol whose value is the surplus too, as in V(b, b)
    guessed: bool = False  # whether the cause comes from a subscript that may also name a method

    def set(self, name: str, value: Setting) -> None:
        if self.settings.setdefault(name, value) != value:
            raise InputError(f"{name} is given two different values")

    def __or__(self, other: Meaning) -> Meaning:
        method = tuple(dict.fromkeys(self.method + other.method))
        if self.shift and other.shift not in (0, self.shift):
            raise InputError("the values are given two different scales")
        both = Meaning(dict(self.settings), self.needs | other.needs, method, self.shift or other.shift)
        for name, value in other.settings.items():
            both.set(name, value)
        function, surplus = other.function or self.function, other.surplus or self.surplus
        return replace(both, function=function, surplus=surplus, guessed=self.guessed or other.guessed)


@dataclass(frozen=True)
class Headings:
    """`fixed` holds the symbols that have values. The user says that `methods` name methods, and `unjudged` remarks."""

    problem: Problem
    fixed: Mapping[str, Value] = field(default_factory=dict)
    methods: Collection[str] = ()
    unjudged: Collection[str] = ()
    guess: Guess = field(default_factory=Guess, kw_only=True)
    _fixed_at: dict[frozenset[tuple[str, Setting]], Problem] = field(default_factory=dict, init=False, compare=False)

    def at(self, settings: Mapping[str, Setting]) -> Problem:
        """The problem with the symbols that a row sets."""
        own = {name: x for name, x in settings.items() if name in map(str, self.problem.symbols)}
        if (key := frozenset(own.items())) not in self._fixed_at:
            self._fixed_at[key] = self.problem.at(own) if own else self.problem
        return self._fixed_at[key]

    def named(self, text: str) -> str | None:
        """What a heading sets, or else the parameter of the model that it repeats."""
        if (name := self.variable(text)) or is_among(text, self.methods):
            return name
        words, _, letter = (spelt := in_ascii(text)).rpartition(" ")
        if parameters.lettered(spelt) or (parameters.lettered(letter) and parameters.worded(words)):
            return parameters.worded(words) or spelt
        return parameters.worded(spelt)

    def repeats(self, name: str) -> bool:
        """Whether a name from `named` is that of a number that the model has already."""
        return (name in parameters.WORDS or bool(parameters.lettered(name))) and not self.variable(name)

    def check_repeated(self, name: str, number: Setting, settings: Mapping[str, Setting], state: int) -> None:
        """A parameter that differs between the states is taken for that of the row's."""
        (meant, own), problem = parameters.lettered(name) or (name, None), self.at(settings)
        found = parameters.values(problem, meant, own)
        if len(set(found)) > 1 and len(problem.state_names) > 1:
            found = parameters.values(problem, meant, state)
        if len(set(found)) != 1 or not isinstance(number, Decimal | Fraction):
            raise self.doubt(name)
        if not parameters.prints_as(found[0], number):
            raise InputError(
                f"{name} = {number} may change what the values mean: the model's {meant} is {parameters.shown(found)}. "
                "Make it a symbol of the model under that name, or say by --unjudged that it is a remark"
            )

    def variable(self, text: str) -> str | None:
        """What a heading sets, if it is just a name: u, state, a symbol or an option."""
        spelt, symbols = in_ascii(text), [*map(str, self.problem.symbols), *self.fixed]
        if own := next((name for name in symbols if name.replace("_", "") == spelt.replace("_", "")), None):
            return own
        words = label(spelt.replace(".", " "))
        if (name := words.replace(" ", "_")) in OPTIONS and OPTIONS[name]["kind"] != "flag":
            return name
        if found := re.fullmatch(r"(.{3,}?),? \(?([^\s()]+)\)?", spelt):  # as in "Loading θ"
            if found[2] in symbols and _WEIGHTY.fullmatch(found[1].split()[-1]):
                return found[2]
            words = label(f"{found[1]} {found[2]}")
        return next((name for name, pattern in _NAMES.items() if re.fullmatch(pattern, words)), None)

    def in_percent(self, text: str) -> str | None:
        """What a heading such as "theta (%)" sets: a symbol or an amount."""
        name = self.named(scales.PERCENT.sub("", in_ascii(text)).strip())
        amount = name not in _NAMES and (name not in OPTIONS or OPTIONS[name]["kind"] == "amount")
        return name if amount else None

    def is_remark(self, text: str) -> bool:
        if is_among(text, self.unjudged) or is_among(text, self.methods):
            return is_among(text, self.unjudged)
        return _REMARK.fullmatch(label(re.sub(r"[.]", " ", text))) is not None and not self.variable(text)

    def may_be_setting(self, text: str, others: Collection[str]) -> bool:
        """Whether a remark's heading also names a parameter or an option. Beside an estimate, a spread is its own."""
        words = label(text.replace(".", " "))
        estimated = any(_APPROXIMATE.search(x) or re.search(r"(?i)\blower\b|\bmean\b", x) for x in others)
        return bool(_BOUND_OF_A_SETTING.fullmatch(words) or (_SPREAD.fullmatch(words) and not estimated))

    def is_method(self, text: str) -> bool:
        """Whether it is known to name a method, and not just taken for that."""
        return _METHOD.search(text) is not None or is_among(text, self.methods)

    def is_approximate(self, method: str) -> bool:
        """Whether its heading says that it is not exact. With --method, the user says that it should be."""
        return bool(_APPROXIMATE.search(method)) and not is_among(method, self.methods)

    def value(self, name: str, text: str) -> Setting:
        kind = OPTIONS[name]["kind"] if name in OPTIONS else "amount"
        if name == "state":
            return self.problem.state(text.removeprefix("'"), "")
        if kind == "state":
            return state_index(self.problem.model.state_names, text.removeprefix("'"), "") + 1
        if kind not in ("amount", "whole"):
            return text
        if name == "horizon" and label(text).lstrip("+") in ("inf", "infinity", "∞"):
            return None
        if not is_number(number := checks.exact(text.removesuffix("%"), "")):
            raise InputError(f"{name} must be a number, but is {text[:40]!r}")
        decimal = re.fullmatch(r"(\d*\.\d+|\d+(?= ?%)) ?%?", text)
        return self.amount(Decimal(decimal[1]) if decimal else number, text.endswith("%"))

    def amount(self, number: Decimal | Fraction, percent: bool) -> Decimal | Fraction:
        """A decimal keeps its digits, since it may be rounded."""
        if isinstance(number, Fraction):
            return number / (100 if percent else 1)
        return Decimal(f"{number:f}e-2") if percent else number

    def meaning(self, text: str) -> Meaning:
        if is_among(text, self.methods):
            return Meaning(method=(text,))
        found = Meaning()
        if len(self.problem.state_names) > 1 and text in self.problem.state_names:
            return Meaning({"state": self.value("state", text)})
        rest, found.shift = scales.unscaled(in_ascii(text), self.guess.scale)
        rest = _WORDED.sub("ruin", rest)
        if self.guess.timed and (timed := TIMED.search(rest)):
            found.set("horizon", self.value("horizon", timed["time"]))
            rest = rest.replace(timed[0], timed["letter"], 1)
        short = re.fullmatch(rf"(\D+?)(?:[ .]|_?(?=\d+\.\d))({_NUMBER})|(state)_?(\d+)", rest)
        if short and self.named(name := short[1] or short[3]):
            rest = f"{name}={short[2] or short[4]}"  # "state 2", theta0.1, and R's T.5 for T=5
        rest = _ASSIGNMENT.sub(lambda each: self._assign(found, each), rest)
        rest = _FUNCTION.sub(lambda each: self._function(found, each), rest).replace("_", " ")
        for phrase, (name, value) in _PHRASES.items():
            rest, count = re.subn(rf"(?i)(?<![a-z])({phrase})(?![a-z])", " ", rest)
            if count:
                found.set(name, value)
        rest, count = re.subn(r"(?i)(?<![a-z])ruin(?![a-z])\.?", " ", rest)
        if count:
            found.set("survival", False)
        said = re.findall("[a-z]{4,}", str(self.problem.event).lower())
        said = [] if re.fullmatch(r"(?i)\W*(deficit|state|rate|factor|claims)\W*", rest) else said
        rest = re.sub(r"\w+", lambda word: " " if word[0].lower() in said else word[0], _PLAIN.sub(" ", rest))
        if rest := " ".join(re.sub(r"\([\s,;]*\)|[,;:]", " ", rest).split()).strip(". "):
            odd = re.search(r"[^\w\s.'’&()*–-]|^\W*\d|^-", rest) and not re.fullmatch(r"\(\d+(\.\d+)?\)", rest)
            if odd or _WEIGHTY.search(rest) or re.fullmatch(r"[A-Za-z] ?\d*", rest) or set(rest.split()) & GREEK:
                raise self.doubt(text)
            found.method += (rest,)
        return found

    def doubt(self, text: str) -> InputError:
        symbols = ", ".join(map(str, self.problem.symbols)) or "none"
        return InputError(
            f"{text[:60]!r} may change what the values mean: the options ask for the {in_words(self.problem)}. "
            f"Name it after an option or a symbol that is still open ({symbols}), or say by --method that it only "
            "names a method, or by --unjudged that it is a remark"
        )

    def _assign(self, found: Meaning, match: re.Match[str]) -> str:
        words = match[1].split()
        start = next((n for n in range(len(words)) if self.variable(" ".join(words[n:]))), None)
        if start is None:
            start = next((n for n in range(len(words)) if self.named(" ".join(words[n:]))), None)
        if start is None and is_among(words[-1], self.methods):
            found.method += (match[0],)
            return " "
        if start is None or match["more"]:
            raise self.doubt(match.string)
        name = self.named(" ".join(words[start:])) or ""
        found.set(name, self.value(name, match[2]))
        return " ".join(words[:start]) + " "

    def _function(self, found: Meaning, match: re.Match[str]) -> str:
        """psi_2(u, 10) and its like. Any other word is left as it is."""
        stem, accent, own = match["stem"], match["accent"], letters(self.problem)
        arguments = [part.strip() for part in re.split(r"[,;]|\|(?!\s*\d)", match["arguments"] or "") if part.strip()]
        if self.guess.swapped and len(arguments) == 2 and all(re.fullmatch(_NUMBER, x) for x in arguments):
            arguments.reverse()
        called = bool(arguments) and (not match["gap"] or self.variable(arguments[0]) is not None)
        if stem == "PSI" or (stem in ("P", "p") and stem not in own and re.fullmatch(r"[Pp]_?\d?", match.string)):
            stem = "psi"
        if stem not in (*RUIN, "phi", "Phi", "varphi") and not (called and stem in (*own, *SURVIVAL)):
            if called and self.variable(arguments[0]) and not self.is_method(stem):
                raise self.doubt(match.string)
            return match[0]
        if stem in RUIN and "psi" in (*own, *["psi"] * self.problem.event.survival):
            found.set("survival", bool(match["minus"]) != (accent == "bar"))
        elif match["minus"] or accent == "bar" and f"bar {stem}" not in own or not {stem, f"{accent} {stem}"} & {*own}:
            raise self.doubt(match.string)
        if re.fullmatch(r"\^\(?([-\d]+|[uU])\)?", match["upper"] or "") or match.string.startswith("'", match.end()):
            raise self.doubt(match.string)
        lower, upper = match["digits"] or match["word"] or "", match["upper"] or ""
        if (lower == "u" and arguments) or (stem == "f" and len(arguments) > 1 and is_plain(self.problem)):
            raise self.doubt(match.string)  # an upper bound, or the law of the time
        if not lower and self._cause(upper.strip("^()")):
            lower, upper = upper.strip("^()"), ""
        subscript = self._subscript(found, lower)
        mark = "" if subscript or self.variable(lower) in ("u", "state") or re.fullmatch(r"\d|inf|∞", lower) else lower
        if subscript or upper or accent in ("hat", "tilde"):
            found.method += (match.string[match.start() : match.start("gap")],)
        if not called and arguments and not re.fullmatch(_NUMBER, arguments[0]):
            return f" {match['arguments']} "
        found.function = (
            (stem.lower().removeprefix("var") if stem[1:] else stem, mark, len(arguments)) if arguments else None
        )
        if arguments and self.problem.event.transform is None:
            if re.fullmatch(_NUMBER, first := arguments.pop(0)):
                found.set("u", self.value("u", first))
            elif first in arguments and self.variable(first) not in (None, *_NAMES):
                found.surplus = self.variable(first) or ""
            elif first in arguments:
                raise self.doubt(match.string)
            elif self.variable(first) != "u":
                arguments.insert(0, first)
        self._arguments(found, arguments, stem, match.string)
        return " "

    def _subscript(self, found: Meaning, text: str) -> str:
        """What is left of it, to name a method."""
        states = len(self.problem.state_names)
        if text[:1].isdigit():
            refuse_state(text, self.problem)
        if pair := re.fullmatch(r"(\d+),(\d+)" if states > 9 else r"(\d),?(\d)", text):
            if len(self.problem.model.state_names) == 1:
                raise self.doubt(text)
            found.set("state", self.value("state", pair[1]))
            found.set("ruin_state", self.value("ruin_state", pair[2]))
        elif text and (text[0].isdigit() or text in self.problem.state_names):
            found.set("state", self.value("state", text))
        elif (name := self.variable(text)) and (name, text) != ("u", "U"):
            found.needs.add(name)
        elif text in ("inf", "infinity", "∞"):
            found.set("horizon", None)
        elif text == "ij" and len(self.problem.model.state_names) > 1:
            found.needs.add("ruin_state")
        elif text == "delta" and self.problem.question.is_discounted:
            found.needs.add("discount")
        elif cause := self._cause(text):
            found.set("cause", cause)
            found.guessed = cause == "claim" and self.problem.event.cause is None
        elif (
            text in ("U", "bar", "ii")
            or _WEIGHTY.search(text.replace("_", " "))
            or re.fullmatch(r"[A-Za-z]_?\d+", text)
        ):
            raise self.doubt(text)
        else:
            return text
        return ""

    def _cause(self, subscript: str) -> str | None:
        creeps = isinstance(form := self.problem.form, Process) and form.creeps
        return next((cause for cause, marks in CAUSES.items() if creeps and subscript in marks), None)

    def _arguments(self, found: Meaning, arguments: list[str], stem: str, heading: str) -> None:
        """Each is a name, the value of an option, or else that of the one open option, or failing that the horizon."""
        event = self.problem.event
        named = event.amounts() | ({"barrier": x} if event.dividends and (x := self.problem.form.barrier) else {})
        amounts = [amount for amount in named.values() if amount != 0]
        limits = named.keys() - {"horizon", "discount", "discount_factor", "parisian", "claim_factor"}
        free = [str(amount) for amount in amounts if amount in self.problem.symbols and str(amount) not in arguments]
        if not amounts and stem in (*RUIN, *SURVIVAL):
            free = ["horizon"]
        for text in arguments:
            if name := self.variable(text):
                found.needs.add(name)
            elif label(text) in ("inf", "infinity", "∞") and free in ([], ["horizon"]):
                if len(arguments) <= len(limits):  # it stands for one of these
                    raise self.doubt(heading)
                found.set("horizon", None)
            elif not re.fullmatch(_NUMBER, text):
                if len(amounts) - ("barrier" in named) > 1 or not amounts or len(arguments) != 1 or not text.isalpha():
                    raise self.doubt(heading)
            elif free == ["horizon"] and checks.exact(text, "") in additions(self.problem):
                raise self.doubt(heading)
            elif len(free) == 1:
                found.set(name := free.pop(), self.value(name, text))
            elif checks.exact(text, "") not in amounts:
                raise self.doubt(heading)

    def check_fixed(self, name: str, value: Setting) -> None:
        if not isinstance(value, Fraction) or value != self.fixed[name]:
            raise InputError(f"the table has {name} = {value}, but --set has {show(self.fixed[name])}")


def is_among(text: str, names: Collection[str]) -> bool:
    return any(label(in_ascii(name)).replace(" ", "") == label(in_ascii(text)).replace(" ", "") for name in names)
