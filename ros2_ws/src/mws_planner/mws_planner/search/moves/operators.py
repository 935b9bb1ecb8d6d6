"""The operators that propose an exchange of two pieces of route. Either piece may be empty, or reversed.

They are the usual neighbourhoods of vehicle routing: 2-opt, Or-opt, 2-opt* and CROSS exchange. Each but `swap_routes`
takes a `Pairing`, and puts its step next to its partner. None changes anything: `exchange` judges what they return.
"""

from typing import NamedTuple

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.rng import below, bits, rank
from mws_planner.search.tables.model import BASE, Model, Record, signed
from mws_planner.search.tables.state import State

SHORT = 4
LONG = 30
"""The most steps in a piece. Shorter ones are likelier."""


class Piece(NamedTuple):
    """The steps of a robot's route from position `low` up to `high`. It is empty if the two are equal."""

    robot: int
    low: int
    high: int
    """The position after its last."""
    turned: bool
    """Whether its steps are to go into their new place in reverse order."""


class Spot(NamedTuple):
    """A position in a robot's route."""

    robot: int
    position: int
    length: int
    """Of its route."""


class Pairing(NamedTuple):
    """A step, and the partner that an operator is to put it next to."""

    step: Spot
    partner: Spot
    leads: bool
    """Whether the step leads its piece, or ends it."""
    after: bool
    """Whether the step goes after its partner, or before."""


class Dice(NamedTuple):
    """The independent choices of one proposal, which one random number is enough for."""

    bold: bool
    """1 in 10: the exchange is timed though it lengthens the drive, in the hope that it cuts a wait."""
    near: bool
    """7 in 8: the partner is a stop nearby."""
    leads: bool
    after: bool
    eighth: int
    """From 0 to 7: picks the operator."""
    reverses_partner: bool
    """Whether a CROSS exchange reverses the piece beside the partner."""
    whole_routes: bool
    """1 in 256: two robots trade all their work."""


@inlined
def throw(control: Record) -> Dice:
    """Draw the choices of one proposal, each from bits of its own in one random number."""
    number = bits(control)
    return Dice(
        bold=number >> 9 & 0x3FF < 0x400 // 10,
        near=number & 0b111 != 0,
        leads=number & 0b1000 != 0,
        after=number & 0b10000 != 0,
        eighth=number >> 5 & 0b111,
        reverses_partner=number & 0b1_0000_0000 != 0,
        whole_routes=number >> 24 == 0,
    )


@inlined
def propose(model: Model, state: State, s: int, dice: Dice) -> tuple[Piece, Piece]:
    """Pick a partner for step `s` and an operator, as the `dice` say, and return the two pieces to exchange."""
    control = state.control[0]
    step = _spot_of(state, state.visits[s])
    if dice.whole_routes:
        other = below(control, len(model.robots))
        return swap_routes(step, Spot(other, signed(0), state.routes[other].length))
    pairing = Pairing(step, _partner(model, state, s, dice.near), dice.leads, dice.after)
    within = pairing.partner.robot == step.robot
    if dice.eighth < 2:
        return two_opt(pairing) if within else exchange_tails(pairing)
    size = 1 + rank(control, LONG if dice.eighth < 4 else SHORT)
    if dice.eighth == 2 and not within:
        return cross_exchange(pairing, size, rank(control, LONG), dice.reverses_partner)
    if dice.eighth == 4:
        return cross_exchange(pairing, size, 1 + rank(control, SHORT), dice.reverses_partner)
    return or_opt(pairing, size)


@inlined
def _spot_of(state: State, visit: Record) -> Spot:
    return Spot(signed(visit.robot), signed(visit.position), state.routes[visit.robot].length)


@inlined
def _partner(model: Model, state: State, s: int, near: bool) -> Spot:
    """A stop nearby if the routes can be cut at both; else any step of the same route."""
    control = state.control[0]
    step = model.steps[s]
    visit = state.visits[s]
    if near and step.resource == BASE:
        partner = state.visits[model.near[step.place, rank(control, model.near.shape[1])]]
        if partner.robot == visit.robot or (visit.load == 0 and partner.load == 0):
            return _spot_of(state, partner)
    length = state.routes[visit.robot].length
    return Spot(signed(visit.robot), below(control, length), length)


@inlined
def swap_routes(one: Spot, other: Spot) -> tuple[Piece, Piece]:
    """The robots of the spots `one` and `other` trade all their work."""
    return Piece(one.robot, signed(0), one.length, False), Piece(other.robot, signed(0), other.length, False)


@inlined
def two_opt(pairing: Pairing) -> tuple[Piece, Piece]:
    """Reverse what lies between the step and its partner, which are in one route."""
    low = min(pairing.step.position, pairing.partner.position) + pairing.after
    high = max(pairing.step.position, pairing.partner.position) + pairing.after
    return Piece(pairing.step.robot, low, high, True), Piece(pairing.step.robot, high, high, False)


@inlined
def exchange_tails(pairing: Pairing) -> tuple[Piece, Piece]:
    """2-opt*: two routes are cut at the step and at its partner, and trade what lies before or after the cuts."""
    return cross_exchange(pairing, pairing.step.length, pairing.partner.length, pairing.leads != pairing.after)


@inlined
def or_opt(pairing: Pairing, size: int) -> tuple[Piece, Piece]:
    """Move a piece of up to `size` steps, which begins or ends with the step, next to the partner."""
    return cross_exchange(pairing, size, signed(0), pairing.leads != pairing.after)


@inlined
def cross_exchange(pairing: Pairing, size: int, other_size: int, other_reversed: bool) -> tuple[Piece, Piece]:
    """A piece of up to `size` steps trades places with up to `other_size` of those beside the partner.

    The first piece is reversed if that is needed to put the step next to its partner; the second if `other_reversed`.
    """
    step = pairing.step
    partner = pairing.partner
    reverse = pairing.leads != pairing.after
    if pairing.leads:
        moved = Piece(step.robot, step.position, min(step.position + size, step.length), reverse)
    else:
        moved = Piece(step.robot, max(0, step.position + 1 - size), step.position + 1, reverse)
    if pairing.after:
        low = partner.position + 1
        return moved, Piece(partner.robot, low, min(low + other_size, partner.length), other_reversed)
    return moved, Piece(partner.robot, max(0, partner.position - other_size), partner.position, other_reversed)
