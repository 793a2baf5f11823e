"""An event: one thing that a receiver reports. It holds JSON values, and always a `type`."""

from typing import Any

Event = dict[str, Any]
