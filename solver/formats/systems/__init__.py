"""What each system that exports lists of jobs means by its columns: one module for each."""

from solver.formats.systems.maximo import MAXIMO
from solver.formats.systems.ms_project import MS_PROJECT
from solver.formats.systems.outage_register import OUTAGE_REGISTER
from solver.formats.systems.p6 import P6
from solver.formats.systems.plain import OWN, PLAIN
from solver.formats.systems.sap import SAP
from solver.formats.systems.system import System, listed

SYSTEMS = (SAP, MAXIMO, P6, MS_PROJECT, OUTAGE_REGISTER)

__all__ = ["OWN", "PLAIN", "SYSTEMS", "System", "listed"]
