"""A port small enough to work by hand, with one stockpile and a quiet spell."""

from solver import Arc, CapacityChange, Job, Scenario, Stockpile

# The railway brings 10 and the loader takes 20, but only 4 in the last four periods.
# "long" stops the railway for 6 periods, in which the pad gives its 24. It refills during "short".
# "quiet" halves the railway while the loader is slower still.
PORT = Scenario(
    [Arc("rail", "mine", "pad", 10), Arc("loader", "pad", "ship", 20)],
    [
        Job("long", ("rail",), 6, 1, 3),
        Job("short", ("loader",), 1, 10, 10),
        Job("quiet", ("rail",), 2, 23, 23, reduction=0.5),
    ],
    horizon=24,
    stockpiles=[Stockpile("pad", 40, opening=40, minimum=16)],
    capacity_changes=[CapacityChange("loader", 21, 24, 4)],
)
