"""From files to a ``Network``. ``pipeline.py`` takes each file through the four stages."""
