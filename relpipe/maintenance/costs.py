"""What a repair and a preventive renewal take, in money and in time."""

import math
from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Costs:
    """The whole cost of one event of each kind (None if unknown) and its mean duration in hours."""

    repair_cost: float | None = None
    preventive_cost: float | None = None
    repair_h: float = 0.0
    preventive_h: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None and not 0 <= value < math.inf:
                raise ValueError(f"{field.name} must be finite and zero or more, not {value}")

    @property
    def known(self) -> bool:
        """Whether both kinds of event have a cost."""
        return self.repair_cost is not None and self.preventive_cost is not None
