"""Shows events and notices on the display, and sends notices to the host."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.link.server import Server
    from pagetra_firmware.protocols import Event

_READING_MS = 2000  # Nobody reads faster, and drawing takes the processor 40 ms.


class Notices:
    """`mode` is the protocol that a notice is sent under."""

    def __init__(self, hardware: "Hardware", server: "Server") -> None:
        self.mode = ""
        self.is_drawing = False
        self._newest: Event | None = None  # not yet shown
        self._shown_ms = _READING_MS
        self._display, self._port, self._server = hardware.display, hardware.port, server

    def tell(self, text: str) -> None:
        """To the display, and to the host or else to whoever watches the console."""
        self.show_text(text)
        notice = {"type": "notice", "protocol": self.mode, "text": text}
        if not self._server.publish(notice) and self._port.writable():
            self._port.write(f"pagetra: {text}\r\n".encode())

    def show_text(self, text: str) -> None:
        self._newest = None
        if self._display:
            self._display.show_text(text)
            self.is_drawing = True

    def show_event(self, event: "Event") -> None:
        """At once, or through `show_newest` once the previous one has been shown long enough."""
        self._newest = event
        if self.is_due(0):
            self.show_newest()

    def is_due(self, elapsed_ms: int) -> bool:
        if self._shown_ms < _READING_MS:
            self._shown_ms += elapsed_ms
            return False
        return bool(self._newest)

    def show_newest(self) -> None:
        if self._display and self._newest:
            self._display.show(self._newest)
            self.is_drawing = True
        self._newest, self._shown_ms = None, 0

    def draw(self) -> None:
        """Send the display a slice of what has changed."""
        if self._display:
            self.is_drawing = self._display.step()
