"""Turns a page's bits into its event."""

from pagetra_firmware.pocsag import dapnet, text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.pocsag.pieces import Page
    from pagetra_firmware.protocols import Event, Options


class PageReader:
    def __init__(self, options: "Options") -> None:
        self._charset, self._default_kind = options["charset"], options["kind"]
        self._kinds = {int(ric): kind for ric, kind in options["kinds"].items()}

    def read(self, page: "Page") -> "Event":
        event = {
            "type": "page",
            "ric": page.ric,
            "function": page.function,
            "baud": page.baud,
            "kind": "tone",
            "text": "",
            "corrected": page.corrected_bits,
            "damaged": page.is_in_doubt() or page.needs_padding(),
            "inverted": page.is_inverted(),
        }
        if page.payloads:
            self._add_message(page, event)
        return event

    def _add_message(self, page: "Page", event: "Event") -> None:
        kind = self._kinds.get(event["ric"], self._default_kind)
        codes, spare_bits = text.split_symbols(page.payloads, 7)
        raw = str(codes, "ascii")
        if kind == "numeric" or (kind in ("auto", "function") and event["function"] == 0):
            digits = text.as_digits(page.payloads)
            if kind != "auto" or not text.reads_as_text(raw, digits):
                kind, raw, spare_bits = "numeric", digits, 0
        plain = raw.rstrip(" " if kind == "numeric" else text.TEXT_PADDING)
        # Spare bits may hold any fill. Only at a weak end do they suggest a lost character.
        is_plain_fill = spare_bits in (0, (1 << len(page.payloads) * text.PAYLOAD_BITS % 7) - 1)
        is_cut_short = plain == raw and (
            page.needs_padding() or (not is_plain_fill and page.ends_weakly())
        )
        event["damaged"] = page.is_in_doubt() or is_cut_short
        event["kind"] = "numeric" if kind == "numeric" else "alpha"
        event["text"] = plain

        clock = None if event["damaged"] else dapnet.read_clock(event["ric"], plain)
        if clock:
            event["clock"] = clock
        if kind in ("auto", "function", "skyper"):
            shifted = {"text": dapnet.unshift(plain)} if kind == "skyper" else {}
            event.update(dapnet.read_rubric(event["ric"], plain) or shifted)
        if kind != "numeric":
            event["text"] = text.localise(event["text"], self._charset)
        if raw != event["text"]:
            event["raw"] = raw
