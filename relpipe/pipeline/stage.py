"""How a stage declares what it depends on."""

from collections.abc import Callable
from dataclasses import dataclass

from relpipe.study.root import Study


@dataclass(frozen=True)
class Stage:
    """One rule of the pipeline, run by the module of the same name in `relpipe.stages`.

    A job sees only what is declared here, and its key is the hash of what it sees. A dependency
    that is left out is therefore missing at once, not stale later.
    """

    name: str
    sections: tuple[str, ...] = ()
    """Parts of the study: a section (`diagram`) or one key of it (`diagram.blocks`)."""
    item_keys: tuple[str, ...] = ()
    """Keys of each item, with defaults merged: `life`, or one part such as `repair.duration`."""
    needs: tuple[str, ...] = ()
    """Earlier stages. `history` stands for the items' histories. Skipped stages are left out."""
    per_item: bool = False
    """True where each item is computed and kept on its own, by `run_item`."""
    when: Callable[[Study], bool] = lambda study: True
    """Whether the study gives this stage anything to do."""
    parts: Callable[[Study], int] = lambda study: 1
    """The number of jobs that share the work of a stage that is not per item."""
    stamped: bool = False
    """True where the output names the run and its inputs, and so depends on all of them."""
