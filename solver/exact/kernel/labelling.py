"""Find one fleet's tours of low reduced cost, by extending partial tours (labels) a job at a time.

Completion bounds prune the labels. They are lower bounds on the reduced cost of finishing a tour from each
job at each time of day. They let a tour repeat jobs, outlast its shift, and wait almost for nothing.
"""

from math import inf
from typing import NamedTuple

from draysim.solver.exact.kernel.columns import after_arc, after_call, call_price
from draysim.solver.kernel.jit import (
    Floats,
    Integers,
    Record,
    Records,
    by_reference,
    compiled,
    entry_point,
    inlined,
    record,
)
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.solution import OWN_CALL
from draysim.solver.kernel.spans import NEVER, TOLERANCE, Span, along, duration, join, setting_out
from draysim.solver.problem import MAX_CALLS, MAX_DRAWS

NONE = -1

# `paid` is the reduced cost so far apart from the minutes, and `cost` with them. `promise` adds the
# bound on finishing. `rival` is the next label at the same job.
LABEL = record(
    node="i4",
    parent="i4",
    rival="i4",
    size="i4",
    periods=("i4", MAX_CALLS + 1),
    beaten="?",
    minutes="f8",
    earliest="f8",
    latest="f8",
    paid="f8",
    cost="f8",
    promise="f8",
)

# Only tours that cost less than `ceiling` are wanted. With `every`, all of them; else the best that
# ends with each job. A `beam` above 0 is the most labels kept at a job, and gives up exactness.
QUEST = record(
    fleet="i8", ceiling="f8", every="?", beam="i8", longest="i8", made="i8", extended="i8", work="i8"
)

# A label on its way along an arc: its span and what it has paid before a call, and that call's period.
BRANCH = record(minutes="f8", earliest="f8", latest="f8", paid="f8", period="i8")


class Outlook(NamedTuple):
    prices: Floats
    """The shadow price of each stock, 0 or more."""
    tolls: Floats
    """[node, node]: an arc's cost, with its limits at their price, less the prize for the next job."""
    onward: Floats
    """[interval, job]: the bound, for a job that ends no sooner than the interval starts."""
    first_minute: float
    intervals_per_minute: float


@inlined
def interval_of(outlook: Outlook, minute: float) -> int:
    interval = int((minute - outlook.first_minute) * outlook.intervals_per_minute)
    return max(0, min(interval, len(outlook.onward) - 1))


@entry_point
def set_tolls(network: Network, outlook: Outlook, prizes: Floats) -> None:
    for i in range(len(network.nodes)):
        for j in range(len(network.nodes)):
            toll = network.arcs[i, j].cost - (prizes[j] if j < len(prizes) else 0.0)
            if network.limited:
                draws = network.passages[i, j].draws
                for k in range(MAX_DRAWS):
                    toll += outlook.prices[draws[k]] if draws[k] >= 0 else 0.0
            outlook.tolls[i, j] = toll


@inlined
def _best_way_on(network: Network, outlook: Outlook, f: int, i: int, interval: int) -> tuple[float, bool]:
    """The bound for a job, and whether it rests on bounds of the same interval, which may yet fall."""
    fleet, node = network.fleets[f], network.nodes[i]
    minute = max(outlook.first_minute + interval / outlook.intervals_per_minute, node.earliest + node.service)
    home = network.arcs[i, fleet.base]
    best = (
        outlook.tolls[i, fleet.base] + fleet.weight * home.minutes
        if minute <= home.latest + TOLERANCE
        else inf
    )
    circular = False
    for j in range(len(network.job_costs)):
        arc = network.arcs[i, j]
        if minute <= arc.latest + TOLERANCE:
            then = max(interval, interval_of(outlook, max(minute, arc.earliest) + arc.minutes))
            minutes = arc.minutes + max(0.0, arc.earliest - node.latest - node.service)
            cost = outlook.tolls[i, j] + network.job_costs[j, f] + fleet.weight * minutes
            best = min(best, cost + outlook.onward[then, j])
            circular |= then == interval
    return best, circular


@entry_point
def bound_completions(network: Network, outlook: Outlook, f: int, longest: int) -> float:
    """Fill in the bounds for fleet `f`, and return the bound on the reduced cost of a whole tour."""
    onward, fleet, jobs = outlook.onward, network.fleets[f], len(network.job_costs)
    for interval in range(len(onward) - 1, -1, -1):
        for i in range(jobs):
            onward[interval, i] = onward[interval + 1, i] if interval + 1 < len(onward) else inf
        for _ in range(longest):
            fell = circular = False
            for i in range(jobs):
                node = network.nodes[i]
                first = interval_of(outlook, node.earliest + node.service)
                if first <= interval <= interval_of(outlook, node.latest + node.service + TOLERANCE):
                    best, unsure = _best_way_on(network, outlook, f, i, interval)
                    fell, circular = fell or best < onward[interval, i], circular or unsure
                    onward[interval, i] = min(best, onward[interval, i])
            if not (fell and circular):
                break
    least = inf
    for j in range(jobs):
        arc = network.arcs[fleet.base, j]
        if fleet.earliest <= arc.latest + TOLERANCE:
            cost = outlook.tolls[fleet.base, j] + network.job_costs[j, f] + fleet.weight * arc.minutes
            least = min(
                least, cost + onward[interval_of(outlook, max(fleet.earliest, arc.earliest) + arc.minutes), j]
            )
    return float(least + outlook.prices[fleet.stock])


class Labels(NamedTuple):
    quest: Records
    all: Records
    first_rival: Integers
    best_ending: Integers
    """[job]: the best whole tour that ends with it."""
    branches: Records
    """[call]: the choice of periods that is being tried."""


@inlined
def _visits(labels: Records, label: Record, job: int) -> bool:
    while label.size > 0 and label.node != job:
        label = labels[label.parent]
    return bool(label.size > 0)


@inlined
def _beats(network: Network, labels: Labels, fleet: Record, one: Record, other: Record) -> bool:
    """Whether every way to finish `other` is open to `one`, and costs it no more."""
    ends = other.earliest + other.minutes
    if one.earliest + one.minutes > ends or one.cost > other.cost:
        return False
    if one.paid - fleet.weight * one.latest > other.paid - fleet.weight * other.latest:
        return False  # it would have to wait longer for a late job
    if labels.quest[0].beam > 0:
        return True
    if fleet.shift_minutes < NEVER / 4 and (one.latest < other.latest or one.minutes > other.minutes):
        return False
    while one.size > 0:
        if network.nodes[one.node].latest + TOLERANCE >= ends and not _visits(labels.all, other, one.node):
            return False
        one = labels.all[one.parent]
    return True


@compiled
def _holds_its_own(network: Network, labels: Labels, new: Record) -> bool:
    """Hold a new label against the others at its job, and drop those that lose."""
    quest = labels.quest[0]
    fleet, rivals, weakest = network.fleets[quest.fleet], 0, new
    k, before = labels.first_rival[new.node], NONE
    while k != NONE:
        rival = labels.all[k]
        quest.work -= 1
        if not rival.beaten and _beats(network, labels, fleet, rival, new):
            return False
        if rival.beaten or _beats(network, labels, fleet, new, rival):
            rival.beaten = True
            if before == NONE:
                labels.first_rival[new.node] = rival.rival
            else:
                labels.all[before].rival = rival.rival
        else:
            rivals, before = rivals + 1, k
            if rival.promise > weakest.promise:
                weakest = rival
        k = rival.rival
    if 0 < quest.beam <= rivals:
        weakest.beaten = True
    return not new.beaten


@inlined
def _offer(network: Network, outlook: Outlook, labels: Labels, j: int, span: Span, paid: float) -> bool:
    """Make the next label, if it is of any use."""
    quest = labels.quest[0]
    fleet, new, parent = network.fleets[quest.fleet], labels.all[quest.made], labels.all[quest.extended]
    minutes, home = duration(span), j == fleet.base
    new.cost = new.promise = paid + fleet.weight * minutes
    if not home:
        new.promise += outlook.onward[interval_of(outlook, span.earliest + span.minutes), j]
    if minutes > fleet.shift_minutes + TOLERANCE or new.promise >= quest.ceiling:
        return False
    new.node, new.parent, new.size, new.paid, new.beaten = j, quest.extended, parent.size + 1, paid, False
    new.minutes, new.earliest, new.latest = span
    if quest.every:
        return True
    if home:
        best = labels.best_ending[parent.node]
        if best != NONE and labels.all[best].cost <= new.cost:
            return False
        labels.best_ending[parent.node] = quest.made
    elif _holds_its_own(network, labels, new):
        new.rival, labels.first_rival[j] = labels.first_rival[j], quest.made
    else:
        return False
    return True


@inlined
def _arrive(network: Network, outlook: Outlook, labels: Labels, j: int, before: Span, paid: float) -> None:
    """Offer a label at node `j` for each period of its own call, once those on the way are chosen."""
    quest, node = labels.quest[0], network.nodes[j]
    i, gate = labels.all[quest.extended].node, network.gates[node.gate]
    first, end = (gate.first_period, gate.end_period) if node.books else (0, 1)
    for own in range(first, end):
        span = after_arc(network, before, network.arcs[i, j], node, own)
        if span.latest <= -NEVER or quest.made == len(labels.all):
            continue
        quest.work -= 1
        own_paid = call_price(network, outlook.prices, own, 1, 1.0) if node.books else 0.0
        if _offer(network, outlook, labels, j, span, paid + own_paid):
            chosen = labels.all[quest.made].periods
            for call in range(MAX_CALLS):
                chosen[call] = labels.branches[call].period
            chosen[OWN_CALL] = own
            quest.made += 1


@inlined
def _has_promise(network: Network, outlook: Outlook, labels: Labels, j: int, span: Span, paid: float) -> bool:
    """Whether a label at `j` could be of use, were the calls that remain on the way free at any hour."""
    quest, node = labels.quest[0], network.nodes[j]
    fleet, arc = network.fleets[quest.fleet], network.arcs[labels.all[quest.extended].node, j]
    span = join(span, Span(arc.minutes, arc.earliest, node.latest + node.service - arc.minutes))
    promise = paid + fleet.weight * duration(span)
    if j != fleet.base:
        promise += outlook.onward[interval_of(outlook, span.earliest + span.minutes), j]
    return bool(duration(span) <= fleet.shift_minutes + TOLERANCE and promise < quest.ceiling)


@inlined
def _open_branch(branch: Record, gate: Record, span: Span, paid: float) -> None:
    branch.minutes, branch.earliest, branch.latest = span
    branch.paid, branch.period = paid, gate.first_period - 1


@inlined
def _next_period(network: Network, branch: Record, call: Record, last_minute: float) -> Span:
    """Move on to the next period that the call can meet, and return the span; one not drivable, if none.

    After `last_minute`, it is too late to set out along the arc.
    """
    before = Span(branch.minutes, branch.earliest, branch.latest)
    for p in range(branch.period + 1, network.gates[call.gate].end_period):
        span = after_call(network, before, call, p)
        if span.latest > -NEVER and span.earliest + span.minutes <= last_minute + TOLERANCE:
            branch.period = p
            return span
    return Span(0.0, 0.0, -NEVER)


@compiled
def _extend(network: Network, outlook: Outlook, labels: Labels, j: int, paid: float) -> None:
    """Go on to node `j`, with each choice of periods for the calls on the way, depth first."""
    label = labels.all[labels.quest[0].extended]
    i, span = label.node, Span(label.minutes, label.earliest, label.latest)
    calls = network.passages[i, j].calls
    if calls == 0:
        _arrive(network, outlook, labels, j, span, paid)
        return
    k, last_minute = 0, network.nodes[j].latest + network.nodes[j].service - network.arcs[i, j].minutes
    _open_branch(labels.branches[0], network.gates[network.arc_calls[i, j, 0].gate], span, paid)
    while k >= 0:
        branch, call = labels.branches[k], network.arc_calls[i, j, k]
        span = _next_period(network, branch, call, last_minute)
        if span.latest <= -NEVER:
            k -= 1
            continue
        paid = branch.paid + call_price(network, outlook.prices, branch.period, call.slots, call.fees)
        if k + 1 == calls:
            _arrive(network, outlook, labels, j, span, paid)
        elif _has_promise(network, outlook, labels, j, span, paid):
            k += 1
            _open_branch(labels.branches[k], network.gates[network.arc_calls[i, j, k].gate], span, paid)


@entry_point
def explore(network: Network, outlook: Outlook, labels: Labels) -> None:
    """Extend labels until none is left, or no room, or `quest.work` is spent. A further call goes on."""
    network, outlook, labels = by_reference(network), by_reference(outlook), by_reference(labels)
    quest, jobs = labels.quest[0], len(network.job_costs)
    fleet = network.fleets[quest.fleet]
    if quest.made == 0:
        root = labels.all[0]
        root.node, root.size, root.beaten, root.paid = fleet.base, 0, False, outlook.prices[fleet.stock]
        root.minutes, root.earliest, root.latest = setting_out(fleet)
        quest.made = 1
    while quest.extended < quest.made < len(labels.all) and quest.work > 0:
        label = labels.all[quest.extended]
        if not label.beaten and (label.size == 0 or label.node < jobs):
            so_far = Span(label.minutes, label.earliest, label.latest)
            quest.work -= jobs
            for k in range(0 if label.size < quest.longest else jobs, jobs + 1):
                j = k if k < jobs else fleet.base
                span = join(so_far, along(network.arcs[label.node, j]))
                paid, onward = label.paid + outlook.tolls[label.node, j], 0.0
                if k < jobs:
                    paid += network.job_costs[j, quest.fleet]
                    onward = outlook.onward[interval_of(outlook, span.earliest + span.minutes), j]
                promise = paid + fleet.weight * duration(span) + onward if span.latest > -NEVER else inf
                if promise < quest.ceiling and not _visits(labels.all, label, j):
                    _extend(network, outlook, labels, j, paid)
        quest.extended += 1
