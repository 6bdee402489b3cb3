"""Terms of the cost that span routes, such as a cap on emissions.

Kernels know only sums over routes. So the shared quantity gets one price, the search runs at several such
prices, their routes go into a pool, and HiGHS chooses among those under the true term.
"""
