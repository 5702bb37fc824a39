"""From files to a ``Network``. Start at ``reading.py``, which takes a file through four stages."""
