"""The lines of multimon-ng's `-a FLEX`, as PagerMon, OpenWebRX+ and P2000 scripts read them."""

from pagetra.boards.board import Options
from pagetra.events import Event
from pagetra.outputs.escaping import printable
from pagetra.outputs.times import as_datetime, now_ms, own_time_ms


def lines_of(page: Event, options: Options) -> list[str]:
    """A joined message is one line. Only a text's line can list a group's members."""
    time = f"{as_datetime(own_time_ms(page) or now_ms()):%Y-%m-%d %H:%M:%S}"
    speed = f"{2 * page['baud'] // page['levels']}/{page['levels']}"
    phase = "B" if speed == "1600/4" and page["phase"] == "C" else page["phase"]
    frame = f"{page.get('cycle', 0):02}.{page.get('frame', 0):03}"
    capcodes = [f"{capcode:09}" for capcode in (page["ric"], *page.get("members", ()))]
    if page["kind"] == "alpha" and page["text"]:  # An empty one is thought to crash PagerMon.
        text = printable(page["text"])
        return [f"FLEX|{time}|{speed}/K/{phase}|{frame}|{' '.join(capcodes)}|ALN|{text}"]
    return [f"FLEX: {time} {speed}/{phase} {frame} [{one}] {_message(page)}" for one in capcodes]


def _message(page: Event) -> str:
    if page["kind"] in ("binary", "unknown"):
        return f"UNK {page.get('raw', '')}"
    digits = page["text"].replace(" ", "").replace(".", " ")
    return f"{'NUM' if page['kind'] == 'numeric' else 'TON'} {digits}"
