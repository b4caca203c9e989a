"""Whether today's answer holds everything that a release's did."""

import json


def has_crashed(answer):
    return isinstance(answer, dict) and "crashed" in answer


def differences(old, new, path=""):
    """An object may gain fields. A list may change its order, but neither gain nor lose an item."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name in new:
                yield from differences(value, new[name], f"{path}.{name}")
            else:
                yield f"{path}.{name} is gone"
    elif isinstance(old, list) and isinstance(new, list):
        yield from _differences_of_lists(old, new, path)
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield f"{path} was {_shown(old)} and is {_shown(new)}"


def _differences_of_lists(old, new, path):
    lost, spare = {}, list(new)
    for place, item in enumerate(old):
        same = next((at for at, each in enumerate(spare) if not any(differences(item, each))), None)
        if same is None:
            lost[place] = item
        else:
            del spare[same]
    for place, item in lost.items():
        if spare and isinstance(item, dict):
            likest = min(spare, key=lambda each: len(list(differences(item, each))))
            spare.remove(likest)
            yield from differences(item, likest, f"{path}[{place}]")
        else:
            yield f"{path} lost {_shown(item)}"
    for item in spare:
        yield f"{path} gained {_shown(item)}"


def _shown(value):
    return json.dumps(value, ensure_ascii=False)[:300]
