"""The data behind the page's list of utterances, packed small: every string is sent once, and then by number."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

from latscore.analysis.verdict import main_measure
from latscore.corpus.model import Utterance
from latscore.metrics.scores import MEASURES
from latscore.report.views import View

_LISTED = ("wer", "pos_wer", "pos", "uas", "las", "us", "ls")
_BITS = {"word": 1, "pos": 2, "uas": 4, "las": 8}


def explorer_data(views: Sequence[View]) -> dict[str, Any]:
    """An utterance is [id, speaker, sentence, a [sentence, partners, hits, counts] for each view].

    A view that reads the reference's alternations in its own way has that sentence as a fifth item.
    A sentence is [words, tags, heads, relations], with 0 for a part that it lacks. Partners and hits go by
    reference word; hits are sums of `_BITS`. The page only draws them, and judges nothing itself.
    """
    strings: dict[str | None, int] = defaultdict(count().__next__)
    keys = [key for key in _LISTED if all(key in view.scores for view in views)]

    def sentence(one: Utterance) -> list[Any]:
        words, tags, relations = (
            [strings[item] for item in part] if part else 0 for part in (one.words, one.tags, one.relations)
        )
        return [words or [], tags, one.heads or 0, relations]

    each, shown = [], list(views[0].tally.ref.values())
    for view in views:
        tally, bounds = view.tally, view.tally.first.tolist()
        partners = tally.partner.tolist()
        hits = sum((_BITS[key] * hit for key, hit in tally.hits.items()), 0 * tally.partner).tolist()
        counts = zip(*(tally.table.columns[key][:, 0].tolist() for key in keys), strict=True)
        rows = zip(view.hyp.values(), bounds, bounds[1:], counts, tally.ref.values(), shown, strict=False)
        each.append(
            [
                [sentence(one), partners[low:high], hits[low:high], own, *([] if ref == usual else [sentence(ref)])]
                for one, low, high, own, ref, usual in rows
            ]
        )
    utterances = [
        [ref.id, strings[ref.speaker], sentence(ref), *found] for ref, *found in zip(shown, *each, strict=True)
    ]
    return {
        "views": [{"name": view.name, "judged": sum(_BITS[key] for key in view.tally.hits)} for view in views],
        "measures": [{"title": MEASURES[key].title, "errors": MEASURES[key].is_error} for key in keys],
        "main": keys.index(main_measure(keys)),
        "strings": list(strings),
        "utterances": utterances,
    }
