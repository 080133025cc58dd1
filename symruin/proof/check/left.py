"""The left side of a formula, which must name the quantity that the options ask for."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import sympy
from sympy import Expr

from symruin.forms.solution import U
from symruin.proof.check.formula import in_words
from symruin.reading.formulas.builder import Builder
from symruin.reading.formulas.tree import ONE, Node
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError

RUIN = ("psi", "Psi")
SURVIVAL = ("phi", "varphi", "Phi", "bar psi", "bar Psi", "delta", "R", "U", "sigma")

CAUSES = {"claim": ("s", "c", "j"), "creeping": ("d", "w")}  # as Dufresne and Gerber (1991) write them
_TRANSFORMS = ("hat", "tilde", "star")


def letters(problem: Problem) -> list[str]:
    """What the quantity is called in the books, the most usual letter first."""
    event = problem.event
    if event.dividends:
        found = ["V", "W", "D", "v"]
    elif event.survival:
        found = list(SURVIVAL)
    elif event.reach is not None:
        found = ["chi", "xi", "phi", "Phi", "W", "h", "a", "B", "L"]
    elif event.time_density:
        found = ["w", "f", "g", "p", "omega"]
    elif event.deficit_at is not None or event.surplus_at is not None:
        found = ["g", "f", "h", "p"]
    else:
        found = [*RUIN, "f", *["phi", "varphi", "Phi", "m", "M", "L"] * is_weighed(problem)]
        found += ["G", "F", "H", "W"] * (event.deficit_max is not None or event.surplus_max is not None)
        found += ["bar G"] * (event.deficit_over is not None) + ["xi"] * (event.before_reaching is not None)
    if event.transform is not None:
        found = [f"{accent} {letter}" for letter in (*found, "phi") for accent in _TRANSFORMS] + ["Phi", "Psi"]
    return found + ["phi"] * (not is_plain(problem))  # which is what closed forms call everything else


def is_weighed(problem: Problem) -> bool:
    return problem.question.is_discounted or bool({"penalty", "time_moment", "claim_factor"} & {*problem.event.given()})


def is_plain(problem: Problem) -> bool:
    """Whether it is a probability of ruin or of survival, with no more to it."""
    return set(problem.event.given()) <= {"survival", "horizon", "parisian", "start"}


def additions(problem: Problem) -> list[Expr]:
    """The levels and the interest rate, by which a model differs from a plainer one."""
    form = problem.form
    found = [form.barrier]
    found += [form.interest, *(layer.above for layer in form.layers)] if isinstance(form, Process) else []
    return [sympy.sympify(each) for each in found if each]


def stem_of(name: str) -> str:
    return name.partition("_")[0].rstrip("0123456789")


def is_marked(name: str, problem: Problem) -> bool:
    """Whether its subscript says more than the initial state, as in psi_d, psi_delta and psi_12."""
    subscript, states = name[len(stem_of(name)) :].removeprefix("_"), problem.state_names
    if len(states) == 1:
        return subscript not in ("", "1") or (subscript == "1" and problem.event.time_moment == 1)
    return subscript not in ("", "i", "j", "k", *states, *(str(n + 1) for n in range(len(states))))


def uncomplemented(side: Node) -> Node:
    """psi(u), from 1 − psi(u) too."""
    if side.kind == "sum" and len(side.parts) == 2 and side.parts[0] == ONE and side.parts[1].kind == "negative":
        return side.parts[1].parts[0]
    return side


@dataclass
class Left:
    state: int | None = None
    index: str | None = None  # a letter that stands for each state
    surplus: Node | None = None  # where it is taken
    names: dict[str, Expr] = field(default_factory=dict)  # the letters that it gives to the surplus and the options
    doubt: str | None = None  # why it cannot be held to be true, though it can be refuted
    marks: set[Expr | str] = field(default_factory=set)  # the options and levels among its subscripts and arguments
    remark: str | None = None


def read_left(node: Node, problem: Problem, builder: Builder) -> Left:
    judged = f"the options ask for the {in_words(problem)}"
    if node.kind == "worded":
        return _worded(node, problem, judged)
    if "'" in node.text:
        raise InputError("a derivative cannot be the left side: give the formula for psi(u) itself")
    left, stem, own = Left(), stem_of(node.text), letters(problem)
    if stem not in own:
        cause = f"the left side {node.text} may be another quantity: {judged}, written {own[0]}(u)"
        if not is_plain(problem) or stem not in (*RUIN, *SURVIVAL):
            raise InputError(cause)
        left.doubt = cause + ("; for ruin, leave out --survival" if stem in RUIN else "; for survival, give --survival")
    _subscripts(left, node.text[len(stem) :].removeprefix("_"), problem, builder)
    _arguments(left, list(node.parts), problem, builder, judged)
    return left


def _subscripts(left: Left, subscript: str, problem: Problem, builder: Builder) -> None:
    event, states = problem.event, range(len(problem.state_names))
    for part in [subscript] if subscript in problem.state_names else subscript.split(","):
        pairs = {} if event.ruin_state is None else {f"{n + 1}{event.ruin_state + 1}": n for n in states}
        spellings = {str(n + 1): n for n in states} | {name: n for n, name in enumerate(problem.state_names)} | pairs
        if not part or part in builder.names or part in CAUSES.get(event.cause or "", ()):
            left.marks |= {sympy.S(builder.names[part]) if part in builder.names else "cause"} if part else set()
            continue
        placed = left.state is not None or event.start is not None
        if placed and event.ruin_state is not None and part == str(event.ruin_state + 1):
            left.marks.add("state at ruin")
            continue
        if part in spellings and left.state is None:
            refuse_state(part, problem)
            left.state = spellings[part]
            left.marks |= {"state at ruin"} if part in pairs else set()
        elif part in ("i", "j", "k") and len(states) > 1:
            left.index = part
        elif part == "delta" and event.discount != 0:
            left.marks.add(sympy.sympify(event.discount))
        elif part in (str(event.time_moment), str(event.horizon)):
            left.marks.add(sympy.sympify(event.horizon) if part == str(event.horizon) else "moment")
        else:
            raise InputError(f"the left side has the subscript {part}, which names no state and no option")


def refuse_state(subscript: str, problem: Problem) -> None:
    """The only value of one state or of an initial law is filed under state 1, which psi_1 need not mean."""
    if subscript == "1" and len(problem.state_names) == 1 and (problem.event.time_moment or 1) > 1:
        raise InputError(f"the subscript 1 may name the first moment, but the options ask for the {in_words(problem)}")
    if problem.event.start is not None and subscript not in problem.state_names and len(problem.model.state_names) > 1:
        raise InputError(f"the subscript {subscript} names an initial state, but the options give an initial law")


def _arguments(left: Left, arguments: list[Node], problem: Problem, builder: Builder, judged: str) -> None:
    """Each is the surplus, the value of an option, a symbol of the model, or a new letter for the one option left."""

    def value(node: Node) -> Expr | None:
        try:
            return None if node.is_name and node.text not in builder.names else builder.exact(node)
        except InputError:
            return None

    settings = [*problem.event.amounts().values(), problem.form.barrier]
    amounts = [sympy.sympify(amount) for amount in settings if amount is not None and amount != 0]
    timed = len(arguments) == 1 and problem.event.horizon in problem.symbols
    if timed and value(arguments[0]) == problem.event.horizon:  # as in f(t), for the density of the time of ruin
        return
    if problem.event.transform is None and arguments:
        texts = [node.text if node.is_name else "" for node in arguments]
        later = len(arguments) > 1 and value(arguments[0]) in amounts and value(arguments[1]) is None
        *first, last = map(value, arguments)
        later |= bool(first) and all(x in amounts and x in problem.symbols for x in first) and last == 0  # f(x, y | 0)
        left.surplus = arguments.pop(place := texts.index("u") if "u" in texts else len(arguments) - 1 if later else 0)
        if place:
            left.remark = f"argument {place + 1} of the left side is taken for the initial surplus"
        levels = problem.event.reach, problem.event.before_reaching, problem.form.barrier
        if (
            not arguments
            and (lone := value(left.surplus)) in problem.symbols
            and lone in amounts
            and lone not in levels
        ):
            raise InputError(
                f"{lone} on the left side may be the surplus or the option's value: give both, with u first"
            )
        if left.surplus.is_name and left.surplus.text not in builder.names:
            left.names[left.surplus.text] = U
    elif arguments and arguments[0].text == "u" and "u" not in builder.names:
        arguments.pop(0)
    new: list[Node] = []
    endless: list[Node] = []
    for node in arguments:
        if (found := value(node)) in amounts:
            amounts.remove(found)
            left.marks.add(found)
        else:
            left.marks |= {found} & {*additions(problem)}
            (endless if found == sympy.oo and problem.event.horizon is None else new).append(node)
    unlisted = [amount for amount in amounts if amount != problem.event.discount]
    new = [node for node in new if unlisted or value(node) not in problem.symbols]
    if len(amounts) > 1 and problem.event.discount in amounts:  # which authors seldom list
        amounts.remove(problem.event.discount)
    if endless and unlisted and not new:  # ∞ says that a limit is absent, so it cannot stand for one that is set
        where = f"the argument at character {endless[0].start + 1} of the left side"
        raise InputError(f"{where} is infinite, but may stand for {unlisted[0]}: {judged}")
    if len(new) == len(amounts) == 1 and new[0].is_name and new[0].text not in (*builder.names, *left.names, "pi"):
        left.names[new[0].text] = amounts[0]
        left.marks.add(amounts[0])
    elif new:
        where = f"the argument at character {new[0].start + 1} of the left side"
        raise InputError(f"{where} is set by no option, such as a horizon: {judged}")


def _worded(node: Node, problem: Problem, judged: str) -> Left:
    """P(T < ∞), E[T | T < ∞] and their like, compared with how the event would be written."""
    event, left = problem.event, Left()
    head, _, inside = node.text[:-1].partition("[")
    inside = re.sub(r"\b(tau|T)(_\S+| \( u \))?", "T", inside)
    inside = re.sub(r"\\?[{}()\[\]* _]", "", inside)
    if not problem.discrete:
        inside = re.sub(r"inf([a-z])[≥>]0[URX]\1<0", "T<∞", inside)
        inside = re.sub(r"inf0[≤<]([a-z])≤(\w+)[URX]\1<0", r"T≤\2", inside)
    start = re.search(r"[|,][URX]0=([a-z])", inside)
    if letter := start[1] if start else head.partition("_")[2]:
        left.names[letter] = U
    inside = inside.replace(start[0], "|" if inside[start.end() :] else "").replace("|,", "|") if start else inside

    def spelt(amount: object) -> str:
        return re.escape(re.sub(r"[()* _]", "", str(amount)))

    ruin = "T<∞" if event.horizon is None else f"T{'≤' if problem.discrete else '[<≤]'}{spelt(event.horizon)}"
    given, deficit = set(event.given()) - {"given_ruin"}, r"(\|[URX]T\||-[URX]T|Y)"
    if head[0] == "P" and given <= {"survival", "horizon", "deficit_max", "deficit_over", "surplus_max"}:
        limits = {
            f"{deficit}≤": event.deficit_max,
            f"{deficit}>": event.deficit_over,
            "[URX]T\\^?-≤": event.surplus_max,
        }
        wanted = [start + spelt(amount) for start, amount in limits.items() if amount is not None]
        if event.survival:
            ruin = "T=∞" if event.horizon is None else f"T>{spelt(event.horizon)}"
        parts = re.split(",|and", inside.removesuffix("|T<∞"))
        wanted += [ruin] * (not event.given_ruin or event.horizon is not None)
        fits = len(parts) == len(wanted) and all(any(re.fullmatch(one, part) for part in parts) for one in wanted)
        fits &= inside.endswith("|T<∞") == event.given_ruin
    else:
        power = {None: "", 1: "T"}.get(event.time_moment, rf"T\^{event.time_moment}")
        weight = power + rf"(e\^|exp)-{spelt(event.discount)}T" * (event.discount != 0)
        weight += "" if event.discount_factor is None else rf"{spelt(event.discount_factor)}\^T"
        needless = event.horizon is None and (problem.question.is_discounted or problem.form.barrier is not None)
        tail = r"\|T<∞" if event.given_ruin else f"((indicator|1|I|;|,){ruin}){'?' * needless}"
        covered = {"time_moment", "discount", "discount_factor", *["horizon"] * (not event.given_ruin)}
        fits = head[0] == "E" and given <= covered and bool(re.fullmatch(weight + tail, inside))
    if not fits:
        raise InputError(f"the left side at character {node.start + 1} may be another quantity: {judged}")
    return left
