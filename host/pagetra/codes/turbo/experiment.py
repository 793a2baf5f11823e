"""The turbo code with antipodal signals in white noise, as the PCD03T's simulator runs it."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from pagetra.channel import antipodal
from pagetra.channel.bit_arrays import Bits
from pagetra.channel.radio import Real
from pagetra.codes.crc import with_crc
from pagetra.codes.turbo.encoder import encode
from pagetra.codes.turbo.reference import decode_exactly
from pagetra.simulator.engine import Curves
from pagetra.simulator.tally import Tally
from pagetra_firmware.codes.turbo import DEFAULTS, SCALES, TurboDecoder

CRC_BITS = 16
_FULL_SCALE = 32  # the SCLZ that changes nothing
_BITS_A_BATCH = 120_000


@dataclass(frozen=True)
class TurboExperiment:
    name: ClassVar[str] = "turbo"
    k: int
    rate: str = "1/3"
    options: dict[str, Any] = field(default_factory=dict)  # the decoder's; C defaults to optimum
    scaling: float = antipodal.USUAL_SCALING
    amplitude: float | None = None  # in place of the optimum
    has_genie: bool = False
    has_reference: bool = False
    after_halves: tuple[int, ...] = ()  # a curve for each of these numbers of half iterations

    @property
    def frames_a_batch(self) -> int:
        return min(_BITS_A_BATCH // self.k, 1000)

    @property
    def labels(self) -> dict[str, Any]:
        return {"k": self.k, "rate": self.rate}

    def run(self, ebn0_db: float, frames: int, rng: np.random.Generator) -> Curves:
        sent = rng.integers(0, 2, (frames, self.k), np.uint8)
        if self._option("crc"):
            sent = np.array([with_crc(bits[:-CRC_BITS]) for bits in sent])
        coded = np.array([encode(bits, self.rate) for bits in sent])
        variance = antipodal.noise_variance(ebn0_db, self.k / coded.shape[1])
        received = antipodal.send_bits(coded, variance, rng)
        curves = self._fixed_point(sent, received, variance)
        if self.has_reference:
            curves["floating point"] = self._floating_point(sent, 2 * received / variance)
        return curves

    def _option(self, name: str) -> Any:
        return self.options.get(name, DEFAULTS[name])

    def _fixed_point(self, sent: Bits, received: Real, variance: float) -> Curves:
        width = self._option("input_bits")
        amplitude = self.amplitude or antipodal.optimum_amplitude(variance, width, self.scaling)
        c = antipodal.optimum_c(amplitude, variance, width)
        decoder = TurboDecoder(self.k, {"c": c, **self.options})
        soft = antipodal.quantise(received, amplitude, width)
        codes = antipodal.input_codes(soft, self._option("input"), width)

        own, earlier = Tally(), {halves: Tally() for halves in self.after_halves}
        for bits, block in zip(sent, codes, strict=True):
            crc_ok, errors = self._decode(decoder, block.tobytes(), bits)
            used = decoder.half_iterations
            self._count(own, errors[-1], used)
            for halves, tally in earlier.items():
                # A frame that has stopped keeps its result.
                self._count(tally, errors[halves - 1 if halves < used else -1], min(halves, used))
            if crc_ok is not None:
                own.count("repaired", decoder.flipped_bits > 0 and not errors[-1])
                own.count("wrong_accepted", crc_ok and errors[-1] > 0)
        after = {f"after {halves / 2:g}": tally for halves, tally in earlier.items()}
        return {self._option("algorithm"): own, **after}

    def _decode(
        self, decoder: TurboDecoder, soft: bytes, bits: Bits
    ) -> tuple[bool | None, list[int]]:
        """The CRC's verdict, and bit errors: after each half iteration if needed, then at last."""
        truth = int.from_bytes(np.packbits(bits).tobytes())
        errors = []

        def observe(decided: bytearray) -> bool:
            errors.append((int.from_bytes(decided) ^ truth).bit_count())
            return self.has_genie and not errors[-1]

        is_watched = self.has_genie or self.after_halves
        crc_ok = decoder.decode(soft, self.k, self.rate, observe if is_watched else None)
        observe(decoder.bits)
        return crc_ok, errors

    def _count(self, tally: Tally, bit_errors: int, halves: int) -> None:
        tally.add(Tally(1, int(bit_errors > 0), self.k, bit_errors))
        tally.total("iterations", halves / 2)

    def _floating_point(self, sent: Bits, llrs: Real) -> Tally:
        algorithm = self._option("algorithm")
        schedule = np.atleast_1d(self.options.get("scale", SCALES[algorithm])) / _FULL_SCALE
        scales = schedule.take(range(self._option("half_iterations")), mode="clip").tolist()
        decoded = decode_exactly(llrs, self.k, self.rate, algorithm, scales)
        tally = Tally()
        for bits, decided in zip(sent, decoded, strict=True):
            tally.record(bits, decided)
        return tally
