"""Units of time as exports name them, in a cell or in a caption."""

import re

from relpipe.ingest.text import fold, words, words_in
from relpipe.study.units import UNIT_HOURS

_OTHER_NAMES = {
    "s": "secs sek sekunden secondes segundos secondi detik сек 秒 초",
    "min": "minuten minutos minuti minuty minuter menit mnt dakika phút мин минут минуты 分钟 分鐘 "
    "分 분",
    "h": "std stunden hur heures horas ore uur uren timer timmar godz godziny jam saat giờ ч час "
    "часы часов 小时 小時 時間 시간",
    "d": "tag tage jours dias días giorni dagen dagar dni hari gün ngày дн дни дней сут 天 日 일",
    "w": "wch wochen semaines semanas minggu 周",
    "mo": "mon monate mois meses bulan",
    "y": "jhr jahre ans années años anos tahun лет",
}
_HOURS = UNIT_HOURS | {
    name: UNIT_HOURS[unit] for unit, names in _OTHER_NAMES.items() for name in names.split()
}
_ALSO_OTHER_WORDS = words("second day week month year tag mon ore timer saat std ans 時間 시간")


def unit_hours(name: str) -> float | None:
    """The hours in the unit that a cell names, such as MIN or Std."""
    return _HOURS.get(fold(name).rstrip("."))


def unit_name(hours: float) -> str:
    """A unit as a study writes it."""
    return next((name for name, own in UNIT_HOURS.items() if own == hours), f"{hours:g} h")


def unit_of_caption(caption: str) -> float | None:
    """The hours in the one unit that a caption names, as `Downtime (min)` or `RepairDays` do."""
    parts = words_in(caption)
    bracketed = re.findall(r"[(\[] ?([^\W\d_]+)\.? ?[)\]]", fold(caption).replace("e(s)", "es"))
    named = [word for word in parts if len(word) > 3 and word not in _ALSO_OTHER_WORDS]
    named += [word for word in parts[1:][-1:] if word not in _ALSO_OTHER_WORDS | {"s", "w", "y"}]
    named += [word for word in parts if word in ("hr", "hrs", "jam", "mins")]
    named += re.findall("分钟|分鐘|小时|小時", caption)
    found = {_HOURS[word] for word in (*named, *bracketed) if word in _HOURS}
    return found.pop() if len(found) == 1 and ":" not in caption and "per" not in parts else None
