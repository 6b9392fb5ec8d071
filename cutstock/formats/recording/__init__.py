"""A run or a race as a file: JSON Lines in gzip.

The first line holds the version, the order and the runs. Each later one holds a frame of one run, with the
points of its curve up to there. So a file that is cut off is a recording of the start.
"""

from cutstock.formats.recording.reading import parse_recording, read_recording
from cutstock.formats.recording.writing import recording_bytes

SUFFIX = ".cutrec"

__all__ = ["SUFFIX", "parse_recording", "read_recording", "recording_bytes"]
