"""From files and archives to a ``Network``."""
