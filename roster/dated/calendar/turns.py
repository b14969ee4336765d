"""What goes into a dispatch, and what comes out of it slot by slot."""

from typing import Literal, NamedTuple

from roster.dated.calendar.diary import Pool
from roster.dated.calendar.renewal import Outing
from roster.dated.calendar.reserves import Stay
from roster.dated.calendar.upkeep import Work

# A slot does heavy work before it must; or that work waits for the queue to clear; or its neighbours make way.
Mark = Literal["early", "wait", "refit"]


class Policy(NamedTuple):
    # Units leave unfinished visits when the earlier calendar had them do so.
    keep_promises: bool = True
    # A reserve that finds no room for a fresh visit is signed off, and not passed over.
    sign_freely: bool = False


class Turn(NamedTuple):
    """What happened in a slot, and enough to undo it."""

    arrived: Stay
    leaves: Stay
    # Those of the unit that leaves, since it became a reserve.
    outings: tuple[Outing, ...]
    pool: tuple[Stay, ...]
    changes: int


class Snag(NamedTuple):
    """Either no reserve is ready to take the slot's duty or, if `blocked`, the work finds no track.

    Before the first slot, `slot` is -1.
    """

    slot: int
    pool: Pool
    unit: str
    work: Work
    start: int
    end: int
    blocked: bool
