"""The calendar, which `time` has differently on each port. It holds from 1901 to 2099."""

_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_DAY_S = 86_400


def days_in_month(year: int, month: int) -> int:
    return _MONTH_DAYS[month - 1] + (month == 2 and year % 4 == 0)


def clock_text(date: "tuple[int, int, int]", seconds: int) -> str:
    """As ISO 8601 without a zone, so many seconds after the date began, or up to a day before."""
    year, month, day = date
    days, seconds = divmod(seconds, _DAY_S)
    day += days
    if day < 1:
        year, month = (year, month - 1) if month > 1 else (year - 1, 12)
        day += days_in_month(year, month)
    while day > days_in_month(year, month):
        day -= days_in_month(year, month)
        year, month = (year, month + 1) if month < 12 else (year + 1, 1)
    time = (seconds // 3600, seconds // 60 % 60, seconds % 60)
    return "%d-%02d-%02dT%02d:%02d:%02d" % ((year, month, day) + time)
