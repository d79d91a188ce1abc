"""The numbers that tune `auto` and `anneal`, in one frozen record for each part of the method.

They decide how soon a plan or a bound is found, and no proof rests on them. To switch a whole part
off, see `Parts`. The records are named tuples because a kernel compiles a tuple's fields in as
constants, and is compiled again when one of them changes.

Three units recur. *Work* counts the periods that jobs look at, some 30 million to the second; it
stands in for the clock, so that a seed fixes the plan. A *window* is a typical job's window. A
*step* of flow is the least difference between two totals.
"""

from typing import NamedTuple


class Turns(NamedTuple):
    """How the threads divide their time between the plan and the bound."""

    long_window: int = 100  # periods: beyond it, blocks' MIPs seldom close, so branching goes first
    telling_cost: float = 0.02  # of the most that a job can lose: a lower cost seldom keeps it put
    most_threads: int = 16  # however many the run is given
    # Slices × periods, in all threads' cut pools together. Each takes about 25 bytes.
    most_pool_entries: int = 100_000_000
    # The annealing has stalled, and helps with the bound, once its work exceeds `idle_work` plus
    # `idle_factor` times the work that it had done at its last gain.
    idle_work: int = 3_000_000
    idle_factor: float = 1.5
    work_before_sharing: int = 100_000_000  # after which a lone thread bounds even while it gains
    steps_when_stalled: int = 4  # steps of branching for each step of stalled annealing
    # `anneal` has no bound to meet. It ends after `idle_steps` plus `patience` times the steps
    # that it had taken at its last gain.
    idle_steps: int = 40
    patience: int = 10
    offers_apart: int = 10  # a stand-in's plans, in times as long as the real run takes over one


class Annealing(NamedTuple):
    """Which jobs are annealed, from how hot, and for how long.

    A temperature is a share of a typical job's range of costs, from its best start to its worst.
    """

    cold: float = 0.005  # the temperature at which every annealing ends
    warm: float = 0.03  # fits small outages around the large ones, which it is too cold to move
    first_temperature: float = 0.3  # of the first annealing, which takes all jobs at once
    # Each neighbourhood starts at one of these: low ones polish, high ones break up clusters.
    start_temperatures: tuple[float, ...] = (0.015, 0.03, 0.08, 0.2, 0.5, 1.5)
    widths: tuple[float, ...] = (0.2, 0.5, 1.0, 2.0)  # of a neighbourhood, in windows
    # Under a cap, this share of the neighbourhoods are up to `most_stretches` of such a width. The
    # others are one, and every moved job.
    local_trading: float = 0.6
    most_stretches: int = 3
    fewest_sweeps: int = 12  # of any annealing
    sweep_growth: float = 0.4  # sweeps grow as this power of the passes made over all jobs
    # A plan is poor until it has cooled, so the first annealing must end early in the run.
    most_first_sweeps: int = 150
    most_first_work: int = 50_000_000
    first_work_a_second: int = 3_000_000  # for each second of the time limit
    first_work_a_second_with_piles: int = 700_000
    # The first descent may take as long as valuing a plan `valuings_needed` times. If that would
    # outlast the run, one job in `first_batch` goes first, so that the run gains something.
    valuings_needed: int = 100
    first_batch: int = 16
    quick_valuing: float = 0.2  # seconds; a plan that is valued faster never needs that
    work_a_call: int = 1_000_000  # between looks at the deadline
    work_a_step: int = 1_500_000  # between exchanges of the best plan with other threads
    work_a_trial: int = 20_000  # charged for setting up one neighbourhood
    most_lanes: int = 12  # in a period of the cut pool, of the 2 ** piles that there could be
    # A group shift costs several single moves. It is tried only with piles, and where windows are
    # over `least_freedom` times as long as jobs.
    least_freedom: int = 5
    most_grouping: float = 0.3  # the share of jobs that try one in a sweep, at most
    passes_to_group: int = 2  # over which that share grows, as single moves run out of gains


class Sweeps(NamedTuple):
    """What the annealing's kernels do within one annealing."""

    idle_share: float = 0.3  # of the sweeps that look at a job whose starts all cost the same
    negligible: float = 12.0  # temperatures above the best start, where a weight (6e-6) counts as 0
    reluctance: float = 5.0  # temperatures by which a start that saves a cost seems cheaper still
    most_draws: int = 6  # of a job's start, where costs are estimates and a draw may be rejected
    sweeps_a_check: int = 3  # between checks of the cut pool against true flows
    jobs_a_new_cut: int = 10  # but every sweep is checked while one job in so many lacks a cut
    # Work charged for each node that a check visits. Where piles pass a change far along the
    # horizon, checks would otherwise crowd out the sweeps.
    work_a_visit: float = 0.4
    most_descents: int = 12  # at the end of an annealing; each may show a new cut
    neighbours: int = 150  # jobs on either side, in order of time, that may join a group shift


class Guidance(NamedTuple):
    """How the relaxation steers the annealing, which alone freezes large outages too early."""

    share: float = 0.45  # of the annealing's work, at most
    # With a guide, the annealing can afford to be wider and hotter.
    widths: tuple[int, ...] = (2, 4, 8)
    temperatures: tuple[float, ...] = (0.2, 0.5, 1.5)
    # A start's weight is multiplied by (`least_preference` + its preference) ** `leaning`, in the
    # first `leaning_stages` of the cooling's `stages`. See `Relaxation.preferences`.
    least_preference: float = 0.3
    leaning: float = 1.5
    stages: int = 8
    leaning_stages: int = 6
    homeward: float = 1e-6  # of the greatest flow a period: enough to undo a move with no gain
    splices_a_job: float = 0.3  # random parts of the outcome that are tried, for each changed job
    # Where windows are long, a block's jobs restart from its tree's lowest leaf instead.
    passes_to_restart: int = 60  # with no piles, plain neighbourhoods gain more until then
    restart_sweeps: int = 40  # of the annealing that follows a restart
    polishes: int = 4  # neighbourhoods annealed next, as the plan to beat has long been polished
    polish_sweeps: int = 20  # of each of those
    splices: int = 12  # random parts of the outcome that are tried
    # Where jobs tend to stay put, most turns take only those that the relaxation moves by a share
    # of over `least_leaving`. One in `turns_a_full_search` takes them all.
    least_leaving: float = 0.02
    turns_a_full_search: int = 8
    weightiest: int = 100  # jobs that are never left out, as the relaxation may underrate them
    # Under a cap, a turn starts so many neighbourhoods from the relaxation's starts instead.
    trades: int = 8
    trade_widths: tuple[int, ...] = (1, 2, 4)
    trade_temperatures: tuple[float, ...] = (0.03, 0.08, 0.2)


class Coarsening(NamedTuple):
    """Annealing in longer periods first, where the scenario's own are short."""

    starts_a_second: int = (
        10_000  # of the time limit: with no more starts than this, it is not used
    )
    periods_a_job: int = 12  # the mean job keeps at least so many periods
    time_share: float = 0.85  # of the search. Shorter periods have little to add.
    lone_time_share: float = 0.6  # a single thread has the bound to see to as well
    valuings_a_handover: int = 10  # a plan is offered after so many times as long as valuing takes


class Judging(NamedTuple):
    """With shared machines: searching on stand-ins, and judging by the exact total."""

    smallest_group: int = 2  # jobs: a larger group that loses is split in two, and tried again
    single_moves: int = 12  # tried in a row with no gain, whenever a guide has brought none
    coarse_share: float = 0.4  # of the time, for a coarse copy of the first stand-in
    bound_share: float = 0.4  # of the time left, for the relaxation, if its thread has more to do
    # A model's size is its starts, and its slices × periods. On a small one, the whole MIP takes
    # over from the relaxation after a time in proportion. Up to the largest, it awaits its proof.
    small_model: int = 20_000
    size_a_second: int = 4_000
    largest_model: int = 100_000


class Tidying(NamedTuple):
    """Returning needless moves to their planned start, after any algorithm."""

    jobs_a_check: int = 48  # returned between checks of the true flow
    jobs_a_check_with_piles: int = 4  # fewer, as a return often meets a cut that the pool lacks
    most_retries: int = 30  # of a batch that met such a cut
    neighbours: int = 200  # moved jobs on either side, in order of time, that may go back with one


class Hulls(NamedTuple):
    """Which jobs a hull cut tabulates, and how its table is checked."""

    root_jobs: int = 12  # in a hull of the whole relaxation; each one more doubles the work
    tree_jobs: int = 10  # in a hull at a tree's node
    stages: int = 3  # hulls of growing size, each of which helps to choose the next one's jobs
    jobs_a_stage: int = 3  # that each stage adds
    running: float = 0.9  # a job outside the hull counts as running if its share is higher
    inward: float = 0.02  # of the way to the cube's centre, so that idle jobs get slopes too
    near: float = 0.03  # of the greatest flow: a cut with so much slack still gives jobs influence
    steep: float = 0.3  # of the greatest flow: a job that takes more has no more influence
    noise: float = 3.0  # multiplies influence by up to 1 + this, so later rounds try other hulls
    keeping: float = 3.0  # a job in the hull gives way only to one that adds so many times as much
    # Among jobs that can all hide behind others, those come first that lose most on average, or
    # that have influence.
    mean_weight: float = 0.01
    influence_weight: float = 0.002
    overload: float = 1.0  # of the greatest flow: charged for each job too many on a resource
    most_pivots: int = 80  # of the hull's LP; the cut is valid wherever that stops
    least_weight: float = 0.01  # of a subset in the LP's solution, for its true flow to be checked
    # A job in no known cut would never get into a hull, so this share of the subsets is checked
    # again with such jobs added at random. More would crowd useful cuts out of the pool.
    probing: float = 0.25
    # The checks double a round's work, so they end below so many new cuts for each interval.
    worth_learning: float = 0.3


class Relaxing(NamedTuple):
    """The relaxation's rounds, each of which adds cuts and then takes steps of PDHG."""

    time_share: float = 0.3  # of the time left, at most
    plain_rounds: int = 3  # with single minimum cuts, before the dearer hull cuts
    most_rounds: int = 120  # with hull cuts
    steps_a_round: int = 100  # of PDHG
    idle_rounds: int = 2  # a cut whose multiplier has been 0 for longer is dropped
    stall: float = 0.02  # the share of the gap that two rounds must close for another to follow
    # With long windows, rounds gain faster than a tree until much later. There two must add only
    # this share to the loss proven; but not under a work limit, where no clock would end them.
    stall_with_long_windows: float = 0.0005
    # With long windows, intervals are (cells / seconds / `cells_a_second`) ** `coarsening` periods
    # long, so that the rounds have time to stall.
    cells_a_second: int = 300
    coarsening: float = 0.75
    most_seconds: int = 600  # a longer time limit makes them no finer
    intervals_a_window: int = 15  # at least
    # Where jobs tend to stay put, intervals also end where they do, for up to so many more cells.
    edge_cells_a_second: int = 15_000
    time_share_with_edges: float = 0.75  # their rounds are slow, yet gain more than a tree would
    # PDHG's steps, for jobs' shares and cuts' multipliers. They are twice the safe length.
    job_step: float = 0.4
    interval_step: float = 10.0
    most_balance: float = 2.0  # longer intervals leave fewer starts, whose shares must move further
    # Such steps diverge on some networks. They shrink to the next of `step_scales` whenever a
    # round gives up the share `setback` of the loss proven. With piles they begin at the second.
    step_scales: tuple[float, ...] = (1.0, 0.7, 0.5)
    setback: float = 0.02
    move_weight: float = 0.1  # of a job in the cap's row, as a share of what cuts charge a job
    stock_unit: float = 1.0  # of the greatest flow: the weight in a cut of all the piles' rises
    intervals_a_call: int = 250  # given cuts between looks at the deadline
    entries_a_call: int = 3_000_000  # starts and terms that PDHG passes over between such looks


class Trees(NamedTuple):
    """Branch and bound on a block's relaxation."""

    # A job that crosses a border can slip out of both blocks, so they are far longer than a MIP's.
    block_windows: int = 4
    # Branching pays for its `first_steps` a tree, and then while doubling its steps closes the
    # share `worth_doubling` of the gap.
    first_steps: int = 32
    worth_doubling: float = 0.05
    steps_a_node: int = 100  # of PDHG
    bytes_for_leaves: int = 200_000_000  # of all trees together; beyond it the highest is given up
    more_for_a_proof: int = 5  # times as many bytes where MIPs finish leaves, as few trees need it
    # The weight of all jobs' mean gain in one's pseudocost, as a part of a split.
    prior: float = 0.3
    lopsided: float = 0.1  # of two halves' mean gain, added to each so that their product is not 0


class Blocks(NamedTuple):
    """The blocks of time that MIPs solve, and the turns that each one gets."""

    windows: int = 2  # the length of a block
    # In starts, and as many again for every ten minutes allowed. A larger MIP would take a thread
    # from the annealing without getting past its first LP.
    largest: int = 8_000
    mip_seconds: float = 1.0  # for a turn of MIPs; a block that needs longer gets a tree
    mip_nodes: int = 200  # the same, under a work limit
    most_patience: int = 8  # times as long for a longer block, or the only one under a cap on moves
    patience_growth: float = 1.5  # after each unfinished MIP, until the tree next gains
    tree_seconds: float = 2.0  # for a turn of branching
    tree_steps: int = 100  # the same, under a work limit
    idle_steps: int = 30  # with no rise in so many, and half of all before, a leaf needs a MIP
    annealings: int = 10  # towards the lowest leaf after each turn, as a better plan may be near it
    sweeps: tuple[int, ...] = (8, 20, 40)  # each annealing of a block alone has one of these


class Borders(NamedTuple):
    """Repricing a border: changing its multipliers so that no rival gains by them."""

    worth_a_dispute: float = 0.3  # of an unsolved block's gap: a rival that gains less can wait
    few_nodes: int = 10  # two blocks whose MIPs took fewer are quicker to merge than to reprice
    most_repricings: int = 32  # of one border, before its blocks are merged instead
    failure: int = 16  # a repricing that leaves a gap counts as so many
    nearby: float = 1.5  # windows; the count starts again when the plan improves so near a border
    # New multipliers are refused if they leave over `setback` times the gap, plus so many steps.
    setback: int = 3
    setback_steps: int = 10
    most_rounds: int = 40  # of looking for rivals and fitting the multipliers, in one repricing
    clean_rounds: int = 4  # in a row with no new rival end it
    failed_rounds: int = 8  # in a row that leave a gap end it too
    matches: int = 2  # pairs of rivals joined after such a round: perhaps a better plan's halves
    reaches: tuple[float, ...] = (0.1, 0.4, 0.8)  # in windows: how far from it rivals are sought
    slack: float = 0.15  # in the fit, makes leaving a gain some 40 times as dear as a job's slope
    fractional_slack: float = 0.05  # the same, in the last try, with fractions of a step
    passes: int = 1000  # of Hildreth's method over the rivals
    margins: int = 3  # fits with ever wider margins, since rounding may undo one
    roundings: int = 12  # ways of rounding each fit to whole steps, of which the best is kept
    latest: int = 20  # rivals of each block that the next fit starts with, even if they do not bind
    # A fractional fit may leave rivals `most_fractional_gap` of a step. The blocks beside it are
    # solved to within `fractional_tolerance` of a step, which must fit in the rest.
    most_fractional_gap: float = 0.72
    fractional_tolerance: float = 0.24


TURNS = Turns()
ANNEALING = Annealing()
SWEEPS = Sweeps()
GUIDANCE = Guidance()
COARSENING = Coarsening()
JUDGING = Judging()
TIDYING = Tidying()
HULLS = Hulls()
RELAXING = Relaxing()
TREES = Trees()
BLOCKS = Blocks()
BORDERS = Borders()
