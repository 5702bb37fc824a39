"""The four models, which share ``fit``, ``predict`` and ``save``."""
