"""Evolutionary spatial cyclic games. The names exported here are the public interface."""

from escg_core.engine.model import Model
from escg_core.engine.network import Network
from escg_core.engine.run import Run, simulate

__version__ = "1.0.0"
__all__ = ["Model", "Network", "Run", "simulate"]
