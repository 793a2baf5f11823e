import numpy as np

from pagetra.channel.link import Transmission
from pagetra.channel.radio import modulate_frequency

RATE_HZ = 9600


def transmit(request):
    pause = bytes(100)
    greetings = (bytes([255, request.mast]) + motto.encode() for motto in request.mottoes)
    levels = np.frombuffer(pause + pause.join(greetings) + pause, np.uint8)
    signal = modulate_frequency(levels * 4.0, RATE_HZ)
    return Transmission([signal], RATE_HZ, RATE_HZ, fm_bandwidth_hz=RATE_HZ)
