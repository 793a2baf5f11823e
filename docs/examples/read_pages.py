"""Usage: python read_pages.py RECORDING

Prints the pages in a mono sound file, read a second at a time as if from a sound card.
"""

import sys

import soundfile

from pagetra.api import decode_samples

with soundfile.SoundFile(sys.argv[1]) as sound:
    for event in decode_samples(sound.blocks(sound.samplerate), sound.samplerate):
        if event["type"] == "page" and not event["damaged"]:
            print(event["ric"], ascii(event["text"]))
