from pagetra.benchmarks.listening import listen


class BusyClient:
    """Its board takes 0.2 s over a request, and publishes an event meanwhile."""

    def __init__(self):
        self.time_s, self.events = 0, []

    def now_s(self):
        return self.time_s

    def request(self, command, **arguments):
        self.time_s += 0.2
        self.events.append({"during": command})
        return {}

    def take_events(self):
        events, self.events = self.events, []
        return events


def test_events_count_even_if_the_requests_take_all_the_time():
    assert [event["during"] for event in listen(BusyClient(), 0.5)] == ["clock", "status", "log"]
