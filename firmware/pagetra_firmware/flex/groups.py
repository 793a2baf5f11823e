"""Temporary groups: pagers are told to listen to a shared capcode in one coming frame."""

from pagetra_firmware.flex.frames import FRAME_MS, FRAMES_A_CYCLE, FRAMES_AN_HOUR

FIRST_CAPCODE = 2_029_568
MOST_MEMBERS = 400  # in all groups together


class Group:
    def __init__(self, capcode: int, told_number: int, wait_frames: int, now_ms: int) -> None:
        self.capcode, self.told_number = capcode, told_number
        self.due_number = (told_number + wait_frames) % FRAMES_AN_HOUR
        self.ends_ms = now_ms + (wait_frames + 1) * FRAME_MS
        self.members: list[int] = []


class Groups:
    """Numbers count frames from the start of the hour."""

    def __init__(self) -> None:
        self._groups: list[Group] = []

    def expire(self, number: "int | None", now_ms: int) -> None:
        """By time or by frame number, since a squelch may hide time and a bad word the number."""
        self._groups = [
            group
            for group in self._groups
            if now_ms < group.ends_ms and (number is None or _is_before_or_at(number, group))
        ]

    def join(self, member: int, vector: int, number: int, now_ms: int) -> None:
        if vector >> 7 & 7:
            return  # It is another instruction.
        wait_frames = ((vector >> 10 & 127) - number) % FRAMES_A_CYCLE
        told = Group(FIRST_CAPCODE + (vector >> 17), number, wait_frames, now_ms)
        group = self._find(told.capcode, told.due_number)
        if not group:
            group = told
            self._groups.append(group)
        if member not in group.members:
            group.members.append(member)
        if sum(len(one.members) for one in self._groups) > MOST_MEMBERS:
            self._groups.pop(0)

    def take_members(self, capcode: int, number: "int | None") -> "list[int]":
        group = self._find(capcode, number)
        if not group:
            return []
        self._groups.remove(group)
        return group.members

    def _find(self, capcode: int, number: "int | None") -> "Group | None":
        for group in self._groups:
            if group.capcode == capcode and group.due_number == number:
                return group
        return None


def _is_before_or_at(number: int, group: Group) -> bool:
    waited = (number - group.told_number) % FRAMES_AN_HOUR
    return waited <= (group.due_number - group.told_number) % FRAMES_AN_HOUR
