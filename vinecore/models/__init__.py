"""The models, which share ``fit``, ``predict`` and ``save``."""
