import struct

from pagetra_firmware import protocols


class Receiver(protocols.Receiver):
    """Samples above the threshold are a greeting. The first is the scale, the second the mast."""

    def __init__(self, rate_hz, shortest):
        self.rate_hz, self.shortest, self.count, self.levels = rate_hz, shortest, 0, []

    def feed(self, samples):
        events = []
        for level in struct.unpack(f"<{len(samples) // 2}h", samples):
            self.count += 1
            if level > 50:
                self.levels.append(level)
            elif self.levels:
                mast, *motto = [
                    (255 * one // (self.levels[0] // 2) + 1) // 2 for one in self.levels[1:]
                ]
                self.levels = []
                if len(motto) >= self.shortest:
                    fields = {"mast": mast, "length": len(motto), "first_letter": motto[0]}
                    events.append(self.event("greeting", motto=bytes(motto).decode(), **fields))
        return events

    def flush(self):
        return [self.event("summary", blocks_ok=0, blocks_failed=0)]

    def event(self, kind, **fields):
        return dict(fields, type=kind, protocol="beacon", t_ms=1000 * self.count // self.rate_hz)


def open_receiver(source, rate_hz, options):
    return Receiver(rate_hz, options["shortest"])
