"""A lower bound on the joint problem, from a linear program over the minutes of the day.

Each turnaround takes a mix of timings, which are the program's columns. Slots, connections, rotations, stands
and quick-turnaround units couple the turnarounds, and each such constraint has a price, its dual. At any
prices, the turnarounds' cheapest timings add up to a true bound (Lagrangian duality), so nothing rests on the
linear program being solved to the end.
"""
