"""Which row of a list each of a scenario's jobs is."""

from solver.formats.matching.orders import Doubt, Matches, match_jobs, period_on, stems

__all__ = ["Doubt", "Matches", "match_jobs", "period_on", "stems"]
