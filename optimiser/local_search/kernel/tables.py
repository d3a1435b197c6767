"""The kernel's data: a problem and the plan being searched, as tables of integers.

A *leg* is an arrival or a departure; `legs.py` numbers them. Stands and quick-turnaround units are both
*resources*, numbered from 1. Each has a circular queue of turnarounds, whose head is the plan row
`s.size + resource`. The plan row `s.size` stands for nobody: it arrives never, and left long ago.
A pair of fields `first_x`, `end_x` is a range of rows. Times are in minutes and costs in cents.

Row `i` of the plan is the *stay* of the aircraft that arrives on turnaround `i`. After an aircraft swap it
flies another turnaround's departure. `pairing.py` then rewrites the tables to describe the stays as paired,
so that the rest of the kernel need not know.
"""

from typing import Any, NamedTuple

import numpy as np

from .rows import parts_of, rows_of

NEVER = 1 << 30
LONG_AGO = -NEVER
NO_SLOT = LONG_AGO
IMPOSSIBLE = 1 << 58
NONE = -1
STAYS_ABOARD = LONG_AGO  # added to the time that a connection needs
PAR = 1024  # a penalty of one

ARRIVAL, DEPARTURE = 0, 1
STAND, UNIT = 0, 1
NORMAL, QUICK, EITHER = 0, 1, 2  # the pace of a turnaround

State = Any
Row = Any


class TurnaroundRow(NamedTuple):
    """What is given about a stay."""

    in_floor: int  # the earliest block times, whatever the slots
    off_floor: int
    latest_in: int
    latest_off: int
    # A slot's time plus one of these is the earliest or latest block time that its window allows.
    in_early: int
    in_late: int
    off_early: int
    off_late: int
    ground: int  # the least time from in-block to off-block
    ground_quick: int
    ground_remote: int
    ground_remote_quick: int
    least_normal_ground: int  # on the best of its stands
    least_quick_ground: int
    pace: int  # NORMAL, QUICK or EITHER
    previous: int  # the aircraft's other turnarounds, or nobody
    next: int
    away: int  # the least time from the previous off-block to this in-block
    rationed: int  # an arrival slot before this time is taken only if the aircraft is back for it
    planned_stand: int
    first_option: int
    end_option: int
    first_inbound: int
    end_inbound: int
    first_outbound: int
    end_outbound: int
    site: int
    account: int
    departure: int  # the turnaround whose departure it has


class FleetRow(NamedTuple):
    """What aircraft swaps need to know of a turnaround as scheduled."""

    # Of its arrival.
    has_arrival: int
    aircraft: int  # named by its first turnaround
    seats: int
    due_at: int  # for maintenance, or NONE
    tow_floor: int  # with no arrival, the earliest in-block whatever it flies
    may_be_quick: int
    first_ground: int  # plus a departure's `processes`: their row of `grounds`
    first_spare_option: int  # room for the stands that suit another departure too
    # Of its departure.
    has_departure: int
    processes: int
    off_floor: int  # whichever aircraft flies it
    ends_at: int  # where its line ends the day, or NONE
    swap_cost: int
    passenger_cost: int
    first_load: int
    end_load: int
    first_peer: int  # the departures that it may change aircraft with, itself included; or none
    end_peer: int
    rank: int  # its own row of `peers`


class GroundRow(NamedTuple):
    """The ground times between one turnaround's arrival and another's departure."""

    ground: int
    ground_quick: int
    ground_remote: int
    ground_remote_quick: int


class RewriteRow(NamedTuple):
    """What a swap needs to rewrite a row of `inbound`."""

    twin: int  # its row of `outbound`
    extra: int  # if it has to change aircraft
    stays_aboard: int


class LegRow(NamedTuple):
    scheduled: int  # block time
    first_level: int
    end_level: int
    planned: int  # runway time, before which it takes no slot
    latest: int  # slot time
    pool: int  # NONE if the leg is missing, unregulated or fixed
    home: int  # the slot time to keep where nothing is gained by a change
    stay: int  # the plan row that has it


class LevelRow(NamedTuple):
    after: int
    base: int  # the whole cost at the start of the level
    per_minute: int


class ConnectionRow(NamedTuple):
    """A connection. `inbound` is sorted by target, and `outbound` holds the same rows sorted by source."""

    source: int
    target: int
    extra: int
    cost: int
    crew: int  # 1 if losing it uses a standby crew
    need: int = 0  # working space: the target's earliest off-block that keeps it


class SlotRow(NamedTuple):
    time: int
    owner: int  # the only leg that may take it, or NONE
    holder: int = NONE


class PoolRow(NamedTuple):
    first_slot: int
    end_slot: int
    first_member: int
    end_member: int
    swappable: int


class SiteRow(NamedTuple):
    first_unit: int
    end_unit: int
    standby_crews: int
    crews_used: int = 0


class AccountRow(NamedTuple):
    """An airline's cost, and the most that it may be."""

    cap: int
    cost: int = 0
    penalty: int = PAR  # for a cent above the cap


class PlanRow(NamedTuple):
    """A turnaround's part of a plan: its decisions, and what follows from them."""

    arrival_time: int = NO_SLOT
    arrival_slot: int = NONE
    departure_time: int = NO_SLOT
    departure_slot: int = NONE
    stand: int = 0
    stand_before: int = 0  # its neighbours in the queue
    stand_after: int = 0
    unit: int = 0  # 0 for a normal turnaround
    unit_before: int = 0
    unit_after: int = 0
    hold: int = LONG_AGO  # waits until then for a connection
    in_block: int = NEVER
    off_block: int = LONG_AGO
    unheld: int = 0  # the off-block without the hold
    deadline: int = 0  # the latest off-block
    wait: int = 0  # for a stand or a unit
    cost: int = 0  # with the connections that its departure loses
    faults: int = 0  # by how much it breaks the rules, in minutes
    crews_lost: int = 0
    departure: int = NONE  # the turnaround whose departure it flies
    aircraft: int = NONE


class Holding(NamedTuple):
    """A view of a plan row's fields for one leg."""

    time: int
    slot: int


class Booking(NamedTuple):
    """A view of a plan row's fields for one kind of resource."""

    resource: int
    before: int
    after: int


class Flags(NamedTuple):
    """What has happened to a plan row during the current move. Those in `Worklists` say that it is listed."""

    touched: int  # its old values are in `saved`
    queued: int  # its times must be worked out again
    stale: int  # its cost must be worked out again
    removed: int  # it is out of its queues until `reinsert`
    repaired: int  # its stand or pace has been chosen in this move, and no repair may change that
    lacks_risk: int  # its cost is still without its expected loss
    focused: int  # the search spends its moves on it; this one outlasts the move
    # As the connections out of it were last priced.
    in_block: int
    stand: int
    partner: int  # during a trial: the stay that it would best exchange departures with, or NONE


class Worklists(NamedTuple):
    """Lists of plan rows, side by side. The state has each one's length under the same name."""

    touched: int
    queued: int
    stale: int
    removed: int
    focused: int


class Value(NamedTuple):
    value: int


class Domain(NamedTuple):
    """A leg in the relaxation."""

    low: int  # the slot times that branching has left it
    high: int
    first: int  # the first slot that it can use
    earliest: int  # its block time lies between these
    latest: int
    choice: int  # the slot time that the assignment gave it
    best: int
    pace: int  # these two are kept with the arrival
    best_pace: int


class Branch(NamedTuple):
    leg: int
    on_pace: int
    time: int
    low: int
    high: int
    is_second: int


class Matching(NamedTuple):
    """A row and a column of the assignment problem."""

    row_price: int
    row_match: int
    column_price: int
    column_match: int
    distance: int
    reached_from: int
    unvisited: int


turnaround = rows_of("turnarounds", TurnaroundRow)
leg = rows_of("legs", LegRow)
level = rows_of("levels", LevelRow)
inbound = rows_of("inbound", ConnectionRow)
outbound = rows_of("outbound", ConnectionRow)
slot = rows_of("slots", SlotRow)
pool = rows_of("pools", PoolRow)
site = rows_of("sites", SiteRow)
account = rows_of("accounts", AccountRow)
member = rows_of("members", Value)  # the legs of each pool
option = rows_of("options", Value)  # the stands that each turnaround may use
permit = rows_of("permits", Value)  # the same, as turnaround by stand
remote = rows_of("remotes", Value)
transfer = rows_of("transfers", Value)  # stand by stand
in_order = rows_of("order", Value)  # the turnarounds, each after the one that it follows
in_time_order = rows_of("time_order", Value)  # the same by earliest in-block alone
plan = rows_of("plan", PlanRow)
saved = rows_of("saved", PlanRow)  # before the current move
best = rows_of("best", PlanRow)
flags = rows_of("flags", Flags)
worklist = rows_of("worklists", Worklists)
domain = rows_of("domains", Domain)
branch = rows_of("branches", Branch)
matching = rows_of("matchings", Matching)
cell = rows_of("cells", Value)
# These are empty unless aircraft may swap.
scheduled = rows_of("schedule", TurnaroundRow)  # `turnarounds` with no swap
fleet = rows_of("fleets", FleetRow)
ground_of = rows_of("grounds", GroundRow)
rewrite = rows_of("rewrites", RewriteRow)
peer = rows_of("peers", Value)  # each fleet's departures at each site, in order of time
load = rows_of("loads", Value)  # the passengers on each flight of a line
boarding_permit = rows_of("boarding_permits", Value)  # departure by stand
holding = parts_of("arrival_time", Holding)
booking = parts_of("stand", Booking)

_ADDRESSES = (
    "turnarounds legs levels inbound outbound slots pools sites accounts members options permits remotes "
    "transfers order plan saved best flags worklists domains branches matchings cells risks chances "
    "schedule time_order fleets grounds rewrites peers loads boarding_permits"
)


class StateFields(NamedTuple):
    """What the state holds beside the tables' addresses and the worklists' lengths."""

    # Given.
    size: int  # the number of turnarounds
    row_count: int  # of the plan: turnarounds, nobody, and the heads of the queues
    stand_count: int  # with stand 0, which is no stand
    pool_count: int
    site_count: int
    account_count: int
    branch_count: int
    stand_buffer: int
    unit_buffer: int
    quick_cost: int
    has_risks: int
    has_fleets: int  # whether any stay could have another departure
    scale: float  # the cost of a typical decision

    # Totals.
    cost: int
    faults: int
    overspend: int  # of all airlines, above their caps
    best_cost: int
    best_faults: int  # with the overspend
    bound: int  # no plan costs less
    culprit: int  # the leg for which the relaxation found no slot

    # Aircraft swaps.
    may_swap_aircraft: int  # if not, the search and the bound keep the current pairing
    is_order_stale: int  # `order` may not show who follows whom
    is_decoupled: int  # the relaxation lets no departure wait for an aircraft that could be swapped

    # The annealing.
    rng: np.uint64
    temperature: float
    penalty: float  # for each minute of faults
    window_start: int  # only stays that overlap the window come into focus
    window_end: int

    # How the current move is carried out. `commit` resets these.
    is_repairing: int  # propagation answers each new wait with the obvious repair
    may_push: int  # a hold may delay the aircraft behind it
    pinned_hold: int  # the turnaround whose hold is not chosen afresh, or NONE, or EVERYONE
    lateness_limit: int  # propagation gives up once somebody is later than this
    stand_offset: int  # where in its list a repair starts to look for a stand, as a fixed-point fraction
    queue_shift: int  # added to a turnaround's in-block plus off-block when it joins a queue

    # What the current move has met. `commit` resets these too.
    has_new_wait: int  # somebody waits longer for a stand or a unit
    has_blocked_hold: int  # a hold would have paid, had `may_push` been set
    has_swapped: int
    surcharge: float  # the change of overspend, at each airline's penalty


STATE = np.dtype(
    [(name, np.int64) for name in (*_ADDRESSES.split(), *Worklists._fields)]
    + [(name, np.int64 if kind is int else kind) for name, kind in StateFields.__annotations__.items()],
    align=True,
)
