"""`python -m solver.samples` rewrites sample_networks/ from the builders."""

from solver.formats import write
from solver.samples.catalogue import BUILDERS, sample_folder

for key, build in BUILDERS.items():
    write(build(), sample_folder() / f"{key}.json")
