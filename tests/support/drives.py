"""A drive past three TETRA cells: what is on the air, and the track that a phone records."""

import numpy as np

from pagetra.channel.bit_arrays import bits_of
from pagetra.channel.link import Link, Transmission
from pagetra.channel.radio import detune, white_noise
from pagetra.modes.tetra.bursts import IDLE_CONTROL, Cell, modulate
from pagetra.modes.tetra.signalling import mac_blocks, null_block, sysinfo_block
from pagetra.outputs.times import format_time
from pagetra_firmware.tetra.sync import CONTROL_FRAME, SLOTS, SlotClock
from support.iq import resampled
from support.tetra_pdus import field, udata

RATE_HZ, CENTRE_HZ = 250_000, 420_100_000
# By colour code: each one's frequency, and how far along the road it stands.
CELLS = {11: (420_025_000, 1 / 6), 22: (420_075_000, 1 / 2), 33: (420_150_000, 5 / 6)}
START = 48.1, 11.5
_NOISE_RMS = 12
_BROADCAST_SLOTS = 4 * 72


def level_db(colour, part):
    """Against full scale, with this part of the road behind. The far cell is below the noise."""
    return -30 - 75 * abs(part - CELLS[colour][1])


def place(part):
    """A winding road, which leads steadily east."""
    return START[0] + 0.0012 * np.sin(7 * part), START[1] + 0.012 * part


def part_at(lon):
    return (lon - START[1]) / 0.012


def write_gpx(path, points):
    """Each point is a time in milliseconds, a latitude and a longitude."""
    lines = "".join(
        f'<trkpt lat="{lat:.6f}" lon="{lon:.6f}"><time>{format_time(time_ms)}</time></trkpt>\n'
        for time_ms, lat, lon in points
    )
    path.write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="test" xmlns="http://www.topografix.com/GPX/1/1">'
        f"<trk><trkseg>\n{lines}</trkseg></trk></gpx>\n"
    )
    return path


def write_track(path, start_ms, seconds):
    return write_gpx(
        path, [(start_ms + 1000 * s, *place(s / seconds)) for s in range(seconds + 1)]
    )


def write_air(path, seconds, channel="TU50", is_standing=False, parked_s=0):
    """As 16-bit I/Q. With `is_standing`, the receiver stays at the middle cell.

    It goes on for `parked_s` at the road's end.
    """
    rng, count = np.random.default_rng(1), (seconds + parked_s) * RATE_HZ
    air = white_noise(count, _NOISE_RMS**2, rng).astype(np.complex64)
    road = np.linspace(0, 1, seconds * RATE_HZ, dtype=np.float32)
    parts = 0.5 if is_standing else np.pad(road, (0, count - len(road)), "edge")
    for colour, (frequency_hz, _) in CELLS.items():
        sent = Transmission([modulate(_busy_carrier(colour, seconds + parked_s))], 36000, 36000)
        faded = Link(channel=channel).carry(sent, rng).astype(np.complex64)
        wide = resampled(faded, 36000, RATE_HZ)[:count]
        size = 32768 * 10 ** (level_db(colour, parts) / 20)
        air += size * detune(wide, frequency_hz - CENTRE_HZ, RATE_HZ)
    np.rint(air.view("f4")).astype("<i2").tofile(path)
    return path


def _busy_carrier(colour, seconds):
    """Only one sync burst a multiframe, and its neighbours on the road named every four."""
    cell, clock, bursts = Cell(901, 9999, colour), SlotClock(), []
    sysinfo = sysinfo_block(CELLS[colour][0], colour)
    idle = cell.control_burst(null_block(124), sysinfo, access=IDLE_CONTROL)
    (broadcast,) = mac_blocks(0xFFFFFF, bits_of(udata(_neighbours_of(colour))), 268)
    clock.set(5 * colour)
    for _ in range(seconds * 71 + 1):
        if clock.frame == CONTROL_FRAME and clock.slot == SLOTS - (clock.multiframe + 1) % SLOTS:
            bursts.append(cell.sync_burst(cell.sync_block(clock.time), sysinfo))
        elif clock.time % _BROADCAST_SLOTS == 200:
            bursts.append(cell.control_burst(broadcast, access=IDLE_CONTROL))
        else:
            bursts.append(idle)
        clock.tick()
    return np.concatenate(bursts)


def _neighbours_of(colour):
    others = [other for other in CELLS if abs(other - colour) == 11]
    cells = "".join(
        field(number, 5) + "00000" + field((CELLS[other][0] - 400_000_000) // 25_000, 12) + "0"
        for number, other in enumerate(others, 1)
    )
    return "101010" + "0" * 18 + "101" + field(len(others), 3) + cells
