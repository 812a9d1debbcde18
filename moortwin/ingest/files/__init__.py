"""Recordings in, sample blocks out. `reading.read_files` is the way in; importing that loads polars."""
