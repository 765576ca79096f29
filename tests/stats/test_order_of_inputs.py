"""The order of systems and of utterances changes no statistic."""

import random

import latscore
from transcripts import plf, quietly


def system(errors):
    return {f"u{n}": ["x"] * wrong + list("abcd")[wrong:] for n, wrong in enumerate(errors)}


def test_the_detectable_difference_in_a_tie():
    a, b = system([1, 4, 2, 0, 2, 2, 0, 1]), system([1, 0, 2, 2, 4, 2, 0, 1])
    found = [quietly(latscore.compare, system([0] * 8), systems) for systems in ({"a": a, "b": b}, {"b": b, "a": a})]
    one, other = (result.pairs[0].tests["wer"].detectable for result in found)
    assert one is not None and abs(one - other) < 1e-9


def test_mapsswe_to_the_last_digit():
    draw, found = random.Random(1), set()
    systems = {name: system([draw.randrange(5) for _ in range(37)]) for name in "ab"}
    ref = list(system([0] * 37).items())
    for _ in range(6):
        draw.shuffle(ref)
        result = quietly(latscore.compare, dict(ref), systems, test=["mapsswe"])
        found.add(result.pairs[0].tests["wer"].others["mapsswe"]["deviation"])
    assert len(found) == 1


def test_equally_common_words_are_listed_alphabetically(write):
    result = quietly(latscore.oracle, {"1": "g f e d c b a g"}, write("lat", plf([["x"]])))
    assert result.causes["word_not_in_vocabulary"].commonest == ("g", "a", "b", "c", "d")
