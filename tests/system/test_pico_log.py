"""The log in the flash of the emulated Pico."""

from rp2040py.device.base_device import ResetCause

from pagetra.boards.client import Client
from pagetra.listening.board_log import BoardLog
from pagetra.modes.pocsag.transmitter import Page, batch_words, transmission_bits
from support.pico_bench import Bench


def test_a_page_outlives_the_power(require_firmware):
    bench = Bench(require_firmware("pico/pagetra.uf2"))
    bench.client.request("settings", changes={"pager": True, "rics": [8], "bauds": [2400]})
    BoardLog(bench.client)
    bench.transmit((1 - bit, 1 / 2400) for bit in transmission_bits(batch_words([Page(8, "Log")])))
    event = bench.next_event(1)
    # Going off air writes the batch. To wait until it is due would take the emulator a minute.
    bench.client.request("settings", changes={"trim_hz": 1})

    bench.pico.device.hard_reset(cause=ResetCause.POWER_ON)
    log = BoardLog(Client(bench.pico))
    assert list(log.fetch(0, log.last)) == [[log.dated(event)]]
    assert (event["text"], "time_ms" in event) == ("Log", True)
