"""Track numbers for dated steps."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from data.model.cycle import Step


def number_tracks(steps: Sequence[Step]) -> tuple[Step, ...]:
    """Give each step the lowest track that is free when it starts, or the one that it names if that is.

    In order of time this never takes more tracks than are in use at once. So work that is under way keeps its track.
    """
    free_from: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    numbered = list(steps)
    for index in sorted(range(len(steps)), key=lambda i: (steps[i].start, steps[i].track is None)):
        step = steps[index]
        tracks = free_from[step.workshop, step.area]
        wishes = (step.track or 1, *range(1, len(tracks) + 2))
        track = next(track for track in wishes if step.end == step.start or tracks.get(track, step.start) <= step.start)
        tracks[track] = max(step.end, tracks.get(track, step.end))
        numbered[index] = replace(step, track=track)
    return tuple(numbered)
