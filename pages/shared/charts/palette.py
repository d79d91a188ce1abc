"""Colours, from Okabe and Ito's set for colour-blind readers; each shows on light and dark."""

BLUE = "#1F83C4"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
SKY = "#56B4E9"
PURPLE = "#CC79A7"
GREY = "#8C939D"

CURRENT = GREY
PROPOSED = BLUE
BOUND = ORANGE
BOTTLENECK = ORANGE
CLOSED = VERMILION
PINNED = "#5F6773"
GAIN = BLUE
LOSS = VERMILION
FULL = GREEN
EMPTY = VERMILION

SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, GREY)


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"
