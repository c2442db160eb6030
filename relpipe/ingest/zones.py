"""Between times as they are written and true elapsed time. The machine's own zone plays no part."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from relpipe.errors import InputError
from relpipe.ingest.cells import Floats
from relpipe.ingest.dates import DAY_S, Moments
from relpipe.ingest.tables import Table

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LARGEST_OFFSET_S = 15 * 3600


@dataclass(frozen=True)
class Zone:
    """The zone of a source's times that state no offset, and of the study's dates for it."""

    info: tzinfo = UTC

    @classmethod
    def of(cls, name: str | None, dated: Sequence[tuple[Table, str, Moments]]) -> "Zone | None":
        """The named zone; else the commonest offset in some columns, if they state any."""
        if name is not None:
            return cls(ZoneInfo(name))
        offsets = np.concatenate([moments.offset_s for _, _, moments in dated])
        offsets = offsets[np.abs(offsets) <= _LARGEST_OFFSET_S]
        if not offsets.size:
            return None
        for table, caption, moments in dated:
            bare = np.isnan(moments.offset_s) & (moments.wall_s % DAY_S > 0)
            if bare.any():
                row = int(np.argmax(bare))
                raise InputError(
                    f"{table.where(row)}: '{table[caption].cell(row)}' in the column '{caption}' "
                    "has no offset from UTC, though other times have. Name its zone, "
                    "such as time_zone: Asia/Jakarta"
                )
        values, counts = np.unique(offsets, return_counts=True)
        return cls(timezone(timedelta(seconds=float(values[np.argmax(counts)]))))

    def instants(self, moments: Moments) -> Floats:
        """Seconds from 1970, UTC. An hour that the clocks repeat is taken as the first."""
        if isinstance(self.info, timezone):
            local = moments.wall_s - self.info.utcoffset(None).total_seconds()
        else:
            dated = ~np.isnan(moments.wall_s)
            wall = pd.DatetimeIndex(moments.wall_s[dated].astype(np.int64).astype("M8[s]"))
            first = np.ones(len(wall), bool)
            zoned = wall.tz_localize(self.info, ambiguous=first, nonexistent="shift_forward")
            local = moments.wall_s.copy()
            local[dated] = zoned.tz_convert(None).to_numpy().astype("M8[s]").astype(np.int64)
        return np.where(np.isnan(moments.offset_s), local, moments.wall_s - moments.offset_s)

    def instant(self, wall: datetime) -> float:
        """A study's date in seconds from 1970, UTC."""
        return (wall.replace(tzinfo=self.info) - _EPOCH).total_seconds()

    def wall(self, instant_s: float) -> datetime:
        """What the plant's clock showed at an instant."""
        return (_EPOCH + timedelta(seconds=instant_s)).astimezone(self.info).replace(tzinfo=None)

    def day(self, instant_s: float) -> str:
        """The day of an instant, as 2024-03-05."""
        return self.wall(instant_s).date().isoformat()
