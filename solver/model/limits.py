"""The largest inputs accepted. They are checked before anything of that size is allocated."""

MAX_HORIZON = 500_000
MAX_ARCS = 10_000
MAX_JOBS = 100_000
MAX_OCCURRENCES = 1_000  # of one series; more is likelier a slip in the unit than a plan
MAX_STOCK_READINGS = 100_000
MAX_STOCKPILES = 60  # a cut keeps their sides in the bits of one integer
MAX_CAPACITY_CHANGES = 100_000
# Outage tables have a cell for each period and each arc, or each level of partial reduction on it.
MAX_ARC_PERIODS = 100_000_000
# Search tables have a cell for each job and each period of its window.
MAX_JOB_PERIODS = 50_000_000
# Capacities are tabulated for each arc between one change of capacity and the next.
MAX_ARC_CHANGES = 20_000_000

MAX_FILE_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 250 * 2**20

MIN_CAPACITY = 1e-12
MAX_CAPACITY = 1e18
# An arc this many times smaller than the widest route would vanish in a MIP solver's tolerances.
MAX_CAPACITY_RATIO = 1e7

OUT_OF_MEMORY = "the computer ran out of memory. Close other programs, or use a smaller input"
