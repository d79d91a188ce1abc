"""The algorithms, and `solve`, which runs any of them."""

from solver.algorithms.catalogue import ALGORITHMS, PAPER_ALGORITHMS, Algorithm, why_not
from solver.algorithms.compilation import announcing_compilation, compile_kernels
from solver.algorithms.mending import mend_plan
from solver.algorithms.paper.cut_selection import CUT_SELECTIONS, PAPER_SELECTION
from solver.algorithms.rounds import Cut, Round, record_rounds
from solver.algorithms.solve import solve
