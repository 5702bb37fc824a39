"""The ``Network``, which of its stations a model can use, and what lies beyond them."""

from vinecore.network.network import Network

__all__ = ["Network"]
