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
from draysim.solver.kernel.spans import NEVER, TOLERANCE, TimeSpan, arc_span, duration, join, start_span
from draysim.solver.problem import MAX_CALLS, MAX_DRAWS

NONE = -1

# `paid` is the reduced cost so far apart from the minutes, and `cost` with them. `bound` adds the
# completion bound. `rival` is the next label at the same job.
LABEL = record(
    node="i4",
    parent="i4",
    rival="i4",
    size="i4",
    periods=("i4", MAX_CALLS + 1),
    dominated="?",
    minutes="f8",
    earliest="f8",
    latest="f8",
    paid="f8",
    cost="f8",
    bound="f8",
)

# One run of the labelling. Only tours that cost less than `ceiling` are wanted: with `every`, all of
# them, and otherwise the best that ends with each job. A `beam` above 0 is the most labels kept at a job,
# and gives up exactness. `made` and `extended` count labels, and `work` is what this call may still do.
TASK = record(
    fleet="i8", ceiling="f8", every="?", beam="i8", longest="i8", made="i8", extended="i8", work="i8"
)

# A label on its way along an arc: its span and what it has paid before a call, and that call's period.
BRANCH = record(minutes="f8", earliest="f8", latest="f8", paid="f8", period="i8")


class Completions(NamedTuple):
    """The reduced costs of the arcs, and the completion bounds that follow from them."""

    prices: Floats
    """The shadow price of each stock, 0 or more."""
    arc_costs: Floats
    """[node, node]: an arc's cost, with its limits at their price, less the prize for the next job."""
    onward: Floats
    """[interval, job]: the completion bound of a job that ends no sooner than the interval starts."""
    first_minute: float
    intervals_per_minute: float


@inlined
def interval_of(bounds: Completions, minute: float) -> int:
    interval = int((minute - bounds.first_minute) * bounds.intervals_per_minute)
    return max(0, min(interval, len(bounds.onward) - 1))


@entry_point
def set_arc_costs(network: Network, bounds: Completions, prizes: Floats) -> None:
    for i in range(len(network.nodes)):
        for j in range(len(network.nodes)):
            cost = network.arcs[i, j].cost - (prizes[j] if j < len(prizes) else 0.0)
            if network.limited:
                draws = network.passages[i, j].draws
                for k in range(MAX_DRAWS):
                    cost += bounds.prices[draws[k]] if draws[k] >= 0 else 0.0
            bounds.arc_costs[i, j] = cost


@inlined
def _job_bound(network: Network, bounds: Completions, f: int, i: int, interval: int) -> tuple[float, bool]:
    """Return a job's completion bound, and whether it rests on others of its interval, which may fall."""
    fleet, node = network.fleets[f], network.nodes[i]
    minute = max(bounds.first_minute + interval / bounds.intervals_per_minute, node.earliest + node.service)
    home = network.arcs[i, fleet.base]
    best = (
        bounds.arc_costs[i, fleet.base] + fleet.weight * home.minutes
        if minute <= home.latest + TOLERANCE
        else inf
    )
    circular = False
    for j in range(len(network.job_costs)):
        arc = network.arcs[i, j]
        if minute <= arc.latest + TOLERANCE:
            then = max(interval, interval_of(bounds, max(minute, arc.earliest) + arc.minutes))
            minutes = arc.minutes + max(0.0, arc.earliest - node.latest - node.service)
            cost = bounds.arc_costs[i, j] + network.job_costs[j, f] + fleet.weight * minutes
            best = min(best, cost + bounds.onward[then, j])
            circular |= then == interval
    return best, circular


@entry_point
def bound_completions(network: Network, bounds: Completions, f: int, longest: int) -> float:
    """Fill in the bounds for fleet `f`, and return the bound on the reduced cost of a whole tour."""
    onward, fleet, jobs = bounds.onward, network.fleets[f], len(network.job_costs)
    for interval in range(len(onward) - 1, -1, -1):
        for i in range(jobs):
            onward[interval, i] = onward[interval + 1, i] if interval + 1 < len(onward) else inf
        for _ in range(longest):
            fell = circular = False
            for i in range(jobs):
                node = network.nodes[i]
                first = interval_of(bounds, node.earliest + node.service)
                if first <= interval <= interval_of(bounds, node.latest + node.service + TOLERANCE):
                    best, unsure = _job_bound(network, bounds, f, i, interval)
                    fell, circular = fell or best < onward[interval, i], circular or unsure
                    onward[interval, i] = min(best, onward[interval, i])
            if not (fell and circular):
                break
    least = inf
    for j in range(jobs):
        arc = network.arcs[fleet.base, j]
        if fleet.earliest <= arc.latest + TOLERANCE:
            cost = bounds.arc_costs[fleet.base, j] + network.job_costs[j, f] + fleet.weight * arc.minutes
            least = min(
                least, cost + onward[interval_of(bounds, max(fleet.earliest, arc.earliest) + arc.minutes), j]
            )
    return float(least + bounds.prices[fleet.stock])


class Labels(NamedTuple):
    """The partial tours of one run of the labelling."""

    task: Records
    all: Records
    first_rival: Integers
    best_ending: Integers
    """[job]: the label of the best whole tour that ends with the job."""
    branches: Records
    """[call]: the choice of periods that is being tried."""


@inlined
def _visits(labels: Records, label: Record, job: int) -> bool:
    while label.size > 0 and label.node != job:
        label = labels[label.parent]
    return bool(label.size > 0)


@inlined
def _dominates(network: Network, labels: Labels, fleet: Record, one: Record, other: Record) -> bool:
    """Whether every way to finish `other` is open to `one`, and costs it no more."""
    ends = other.earliest + other.minutes
    if one.earliest + one.minutes > ends or one.cost > other.cost:
        return False
    if one.paid - fleet.weight * one.latest > other.paid - fleet.weight * other.latest:
        return False  # it would have to wait longer for a late job
    if labels.task[0].beam > 0:
        return True
    if fleet.shift_minutes < NEVER / 4 and (one.latest < other.latest or one.minutes > other.minutes):
        return False
    while one.size > 0:
        if network.nodes[one.node].latest + TOLERANCE >= ends and not _visits(labels.all, other, one.node):
            return False
        one = labels.all[one.parent]
    return True


@compiled
def _is_undominated(network: Network, labels: Labels, new: Record) -> bool:
    """Compare a new label with the others at its job, and drop those that lose. Return if it stays."""
    task = labels.task[0]
    fleet, rivals, weakest = network.fleets[task.fleet], 0, new
    k, before = labels.first_rival[new.node], NONE
    while k != NONE:
        rival = labels.all[k]
        task.work -= 1
        if not rival.dominated and _dominates(network, labels, fleet, rival, new):
            return False
        if rival.dominated or _dominates(network, labels, fleet, new, rival):
            rival.dominated = True
            if before == NONE:
                labels.first_rival[new.node] = rival.rival
            else:
                labels.all[before].rival = rival.rival
        else:
            rivals, before = rivals + 1, k
            if rival.bound > weakest.bound:
                weakest = rival
        k = rival.rival
    if 0 < task.beam <= rivals:
        weakest.dominated = True
    return not new.dominated


@inlined
def _offer(
    network: Network, bounds: Completions, labels: Labels, j: int, span: TimeSpan, paid: float
) -> bool:
    """Add a label at node `j`, unless it is too long, too dear or dominated. Return whether it is added."""
    task = labels.task[0]
    fleet, new, parent = network.fleets[task.fleet], labels.all[task.made], labels.all[task.extended]
    minutes, home = duration(span), j == fleet.base
    new.cost = new.bound = paid + fleet.weight * minutes
    if not home:
        new.bound += bounds.onward[interval_of(bounds, span.earliest + span.minutes), j]
    if minutes > fleet.shift_minutes + TOLERANCE or new.bound >= task.ceiling:
        return False
    new.node, new.parent, new.size, new.paid, new.dominated = j, task.extended, parent.size + 1, paid, False
    new.minutes, new.earliest, new.latest = span
    if task.every:
        return True
    if home:
        best = labels.best_ending[parent.node]
        if best != NONE and labels.all[best].cost <= new.cost:
            return False
        labels.best_ending[parent.node] = task.made
    elif _is_undominated(network, labels, new):
        new.rival, labels.first_rival[j] = labels.first_rival[j], task.made
    else:
        return False
    return True


@inlined
def _arrive(
    network: Network, bounds: Completions, labels: Labels, j: int, before: TimeSpan, paid: float
) -> None:
    """Offer a label at node `j` for each period of its own call, once those on the way are chosen."""
    task, node = labels.task[0], network.nodes[j]
    i, gate = labels.all[task.extended].node, network.gates[node.gate]
    first, end = (gate.first_period, gate.end_period) if node.books else (0, 1)
    for own in range(first, end):
        span = after_arc(network, before, network.arcs[i, j], node, own)
        if span.latest <= -NEVER or task.made == len(labels.all):
            continue
        task.work -= 1
        own_paid = call_price(network, bounds.prices, own, 1, 1.0) if node.books else 0.0
        if _offer(network, bounds, labels, j, span, paid + own_paid):
            chosen = labels.all[task.made].periods
            for call in range(MAX_CALLS):
                chosen[call] = labels.branches[call].period
            chosen[OWN_CALL] = own
            task.made += 1


@inlined
def _is_promising(
    network: Network, bounds: Completions, labels: Labels, j: int, span: TimeSpan, paid: float
) -> bool:
    """Whether a label at `j` could be of use, were the calls that remain on the way free at any hour."""
    task, node = labels.task[0], network.nodes[j]
    fleet, arc = network.fleets[task.fleet], network.arcs[labels.all[task.extended].node, j]
    span = join(span, TimeSpan(arc.minutes, arc.earliest, node.latest + node.service - arc.minutes))
    bound = paid + fleet.weight * duration(span)
    if j != fleet.base:
        bound += bounds.onward[interval_of(bounds, span.earliest + span.minutes), j]
    return bool(duration(span) <= fleet.shift_minutes + TOLERANCE and bound < task.ceiling)


@inlined
def _open_branch(branch: Record, gate: Record, span: TimeSpan, paid: float) -> None:
    branch.minutes, branch.earliest, branch.latest = span
    branch.paid, branch.period = paid, gate.first_period - 1


@inlined
def _next_period(network: Network, branch: Record, call: Record, last_minute: float) -> TimeSpan:
    """Move on to the next period that the call can meet, and return the span; one not drivable, if none.

    After `last_minute`, it is too late to set out along the arc.
    """
    before = TimeSpan(branch.minutes, branch.earliest, branch.latest)
    for p in range(branch.period + 1, network.gates[call.gate].end_period):
        span = after_call(network, before, call, p)
        if span.latest > -NEVER and span.earliest + span.minutes <= last_minute + TOLERANCE:
            branch.period = p
            return span
    return TimeSpan(0.0, 0.0, -NEVER)


@compiled
def _extend(network: Network, bounds: Completions, labels: Labels, j: int, paid: float) -> None:
    """Go on to node `j`, with each choice of periods for the calls on the way, depth first."""
    label = labels.all[labels.task[0].extended]
    i, span = label.node, TimeSpan(label.minutes, label.earliest, label.latest)
    calls = network.passages[i, j].calls
    if calls == 0:
        _arrive(network, bounds, labels, j, span, paid)
        return
    k, last_minute = 0, network.nodes[j].latest + network.nodes[j].service - network.arcs[i, j].minutes
    _open_branch(labels.branches[0], network.gates[network.arc_calls[i, j, 0].gate], span, paid)
    while k >= 0:
        branch, call = labels.branches[k], network.arc_calls[i, j, k]
        span = _next_period(network, branch, call, last_minute)
        if span.latest <= -NEVER:
            k -= 1
            continue
        paid = branch.paid + call_price(network, bounds.prices, branch.period, call.slots, call.fees)
        if k + 1 == calls:
            _arrive(network, bounds, labels, j, span, paid)
        elif _is_promising(network, bounds, labels, j, span, paid):
            k += 1
            _open_branch(labels.branches[k], network.gates[network.arc_calls[i, j, k].gate], span, paid)


@entry_point
def explore(network: Network, bounds: Completions, labels: Labels) -> None:
    """Extend labels until none is left, or no room, or `task.work` is spent. A further call goes on."""
    network, bounds, labels = by_reference(network), by_reference(bounds), by_reference(labels)
    task, jobs = labels.task[0], len(network.job_costs)
    fleet = network.fleets[task.fleet]
    if task.made == 0:
        root = labels.all[0]
        root.node, root.size, root.dominated, root.paid = fleet.base, 0, False, bounds.prices[fleet.stock]
        root.minutes, root.earliest, root.latest = start_span(fleet)
        task.made = 1
    while task.extended < task.made < len(labels.all) and task.work > 0:
        label = labels.all[task.extended]
        if not label.dominated and (label.size == 0 or label.node < jobs):
            so_far = TimeSpan(label.minutes, label.earliest, label.latest)
            task.work -= jobs
            for k in range(0 if label.size < task.longest else jobs, jobs + 1):
                j = k if k < jobs else fleet.base
                span = join(so_far, arc_span(network.arcs[label.node, j]))
                paid, onward = label.paid + bounds.arc_costs[label.node, j], 0.0
                if k < jobs:
                    paid += network.job_costs[j, task.fleet]
                    onward = bounds.onward[interval_of(bounds, span.earliest + span.minutes), j]
                bound = paid + fleet.weight * duration(span) + onward if span.latest > -NEVER else inf
                if bound < task.ceiling and not _visits(labels.all, label, j):
                    _extend(network, bounds, labels, j, paid)
        task.extended += 1
