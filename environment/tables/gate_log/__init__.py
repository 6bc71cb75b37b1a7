"""A terminal's gate log, as its operating system exports it."""

from draysim.environment.tables.gate_log.reading import GateLog, read_gate_log

__all__ = ["GateLog", "read_gate_log"]
