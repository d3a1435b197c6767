"""The search's parameters. Chances and shares are in percent.

They decide how fast the search finds good plans, never which plans are valid. A change to any of them changes
the plan that a seed gives; judge it with benchmarks/optimiser.py.
"""

# The kind of move: one draw from 0 to 99, against these running totals. The rest go ahead in a queue.
SLOT_MOVES = 50
STAND_MOVES = SLOT_MOVES + 33
PACE_MOVES = STAND_MOVES + 7
HOLD_MOVES = PACE_MOVES + 6

# How a move's side effects are treated. See the same names in `tables.StateFields`.
REPAIR_CHANCE = 50
PUSH_CHANCE = 50
QUEUE_SHIFT_CHANCE = 35
LONGEST_QUEUE_SHIFT = 60  # in half minutes, either way
STAND_OFFSET_BITS = 10
FREE_STANDS_COMPARED = 3  # by a repair, before it takes the best so far

# Which turnaround moves.
FAULT_PICK_CHANCE = 30  # one that breaks a rule, while there is any
OVERSPEND_PICK_CHANCE = 10  # one of an airline above its cap
NEIGHBOUR_CHANCE = 20  # go on to a neighbour of the one picked, and from there again
FAULT_NEIGHBOUR_CHANCE = 50  # the same from a fault, whose cause is often a neighbour
SECOND_LISTING_CHANCE = 70  # list one end of a connection at stake once more
MOVES_BETWEEN_FOCUSINGS = 2048

# Slot moves.
FIRST_FREE_SLOT_SHARE = 4
EARLY_SLOT_SHARE = FIRST_FREE_SLOT_SHARE + 24  # one of the first that it could make; the rest, near its own
SLOT_WIDTHS = 3  # the slot is within 2, 4 or 8 positions,
WIDENING_CHANCE = 30  # or twice as many, and so on
SHIFT_CHANCE = 25  # the flights in between each move up or down by one,
LONGEST_SHIFT = 12  # if there are no more than these
BOTH_SLOTS_CHANCE = 35  # the two turnarounds exchange arrival and departure slots
STANDS_WITH_BOTH_SLOTS_CHANCE = 70
STANDS_WITH_ONE_SLOT_CHANCE = 25
REQUEUE_CHANCE = 50  # those with new slots find new positions on their stands

# Stand moves, as running totals.
LONE_STAND_SHARE = 25  # one aircraft moves
STAND_EXCHANGE_SHARE = LONE_STAND_SHARE + 35  # it changes with the one most in its way
LATER_QUEUES_SHARE = STAND_EXCHANGE_SHARE + 10  # two stands exchange all their aircraft from then on,
EARLIER_QUEUES_SHARE = LATER_QUEUES_SHARE + 10  # or until then; the rest, within a window
LOOSE_WINDOW_CHANCE = 50  # the window may cut through stays that overlap it
LOOSE_WINDOW_MINUTES = 30  # by up to this

# Quick turnarounds and holds.
TAKE_UNIT_CHANCE = 70  # from another aircraft, if none is free
OTHER_HOLD_CHANCE = 50  # a held departure waits for another connection; else it stops waiting

# Aircraft swaps.
AIRCRAFT_MOVE_CHANCE = 20  # in place of any other move, for an aircraft that may swap
SWAP_AFTER_SLOT_CHANCE = 15  # a slot move is followed by the swap that then looks best
BEST_PARTNER_SHARE = 15
OWN_DEPARTURE_SHARE = BEST_PARTNER_SHARE + 25  # a swap is taken back; the rest pick a departure nearby,
PARTNER_WIDTH = 3  # within so many of the fleet's, unless that is widened
ARRIVAL_SLOTS_WITH_SWAP_CHANCE = 30  # the arrivals exchange slots too, so the flights' timing is as before
DEPARTURE_SLOTS_WITH_SWAP_CHANCE = 30
STANDS_WITH_SWAP_CHANCE = 35
FIRST_SLOTS_WITH_SWAP_CHANCE = 50  # each departure moves up to the first free slot that it can now make
THIRD_AIRCRAFT_CHANCE = 30
PARTNERS_COMPARED = 12  # departures before and after its own, in looking for the best
KNOCK_ON_STAYS = 4  # how far down each line that look goes
PROHIBITIVE = 50  # what it charges for a broken rule, in units of the cost scale

# Faults are counted in minutes late.
ANY_LATENESS_FAULT = 5  # on top of the minutes, for being late at all
CREW_FAULT = 20  # for each standby crew too few
MAINTENANCE_FAULT = 20  # for each aircraft that ends the day away from where it is due

# The penalty for a fault rises while the plan is invalid, and else falls, in units of the cost scale.
MOVES_BETWEEN_REVIEWS = 64
PENALTY_RISE, PENALTY_FALL = 1.15, 0.97
LEAST_PENALTY, GREATEST_PENALTY = 0.05, 1e6
# So does that for a cent above an airline's cap, by one part in so many.
OVERSPEND_RISE_PARTS, OVERSPEND_FALL_PARTS = 64, 2048
GREATEST_OVERSPEND_PENALTY = 1000

# Propagation that takes more steps than this has met queues that wait for each other in a circle.
SPARE_STEPS, STEPS_PER_TURNAROUND = 16, 8
