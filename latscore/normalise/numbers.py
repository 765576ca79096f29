"""The usual ways to read out a number that is written in digits, such as `25`, `1990`, `3rd`, `2.5`, `$5` and `10%`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise, product
from typing import Any

from fst.advice import reach
from fst.errors import InputError, quoted
from latscore.corpus.alternations import either
from latscore.corpus.respelling import Edit
from latscore.normalise.spelling import base_language

_SCALES = frozenset({"thousand", "million", "billion", "trillion"})
_LONGEST = 15
"""A number of more digits is only read digit by digit."""
_CURRENCIES = {"$": "USD", "€": "EUR", "£": "GBP"}
_ENGLISH_MONEY = {
    "$": ("dollar", "dollars", "cent", "cents"),
    "€": ("euro", "euros", "cent", "cents"),
    "£": ("pound", "pounds", "penny", "pence"),
}
_PERCENT = {
    "ca": "per cent", "cs": "procent", "da": "procent", "de": "Prozent", "en": "percent|per cent", "es": "por ciento",
    "fi": "prosenttia", "fr": "pour cent|pourcent", "hu": "százalék", "id": "persen", "it": "per cento|percento",
    "ja": "パーセント", "ko": "퍼센트", "nl": "procent", "no": "prosent", "pl": "procent", "pt": "por cento",
    "ro": "la sută", "ru": "процентов|процента|процент", "sl": "odstotkov|procentov", "sv": "procent",
}  # fmt: skip
_ORDINAL_ENDINGS = {"en": "st|nd|rd|th", "fr": "er|e|ème|eme", "nl": "e|de|ste", "es": "º", "it": "º|°", "pt": "º"}
_DECIMAL_POINT = frozenset("en he hi ja kn ko te th zh".split())
"""The other languages write a decimal comma."""
_CLOCK = re.compile("([01]?[0-9]|2[0-3]):([0-5][0-9])")
_DECADE = re.compile("'?([0-9]{0,3}0)'?s")
_DIGIT = re.compile("[0-9]")
_FIRST_GROUP, _GROUP = re.compile("[1-9][0-9]{0,2}"), re.compile("[0-9]{3}(,[0-9]+)?[$€£%]?")


def code_of(language: str | None) -> str | None:
    """What num2words calls a language, if it has its number words."""
    from num2words import CONVERTER_CLASSES

    known: dict[str, str] = {code.lower(): code for code in CONVERTER_CLASSES} | {"nb": "no"}
    return known.get((language or "en").lower().replace("-", "_")) or known.get(base_language(language))


class Numbers:
    """Number words come from num2words. English also gets the readings of everyday speech, such as `a hundred five`."""

    def __init__(self, language: str | None) -> None:
        self._base, self._code = base_language(language), code_of(language)
        if self._code is None:
            remedy = "leave out --spell-numbers, and list its numbers with --map-words"
            if not reach().has("--spell-numbers"):  # The command spells them unasked.
                remedy = "write the text's numbers as words, and leave out --language"
            raise InputError(cause=f"numbers cannot be spelt in the language {quoted(language or '')}", remedy=remedy)
        point, comma = (r"\.", ",") if self._base in _DECIMAL_POINT else (",", r"[.\u00a0\u202f]")
        self._number = re.compile(
            rf"(?P<minus>[-\u2212])?(?P<before>[$€£%])?"
            rf"(?P<whole>[0-9]{{1,3}}(?:{comma}[0-9]{{3}}){{1,12}}|[0-9]{{0,40}})(?:{point}(?P<fraction>[0-9]{{1,40}}))?"
            rf"(?:(?P<after>[$€£%])|(?P<ordinal>{_ORDINAL_ENDINGS.get(self._base, '$^')}))?",
            re.IGNORECASE,
        )

    def readings(self, word: str) -> list[str]:
        """The commonest first, each with and without its hyphens. A word that is no number has none."""
        if word != "%" and word not in _CURRENCIES and not _DIGIT.search(word):
            return []
        texts = [text.replace(",", "") for text in self._texts(word)]
        return list(dict.fromkeys(form for text in texts for form in (text.replace("-", " "), text)))

    def of_several_words(self, words: Sequence[str]) -> Iterator[Edit]:
        """Each number that is written as several words, as a choice between it and those words."""
        return self._large_sums(words) if self._base in _DECIMAL_POINT else _spaced_thousands(words)

    def reads_across(self, words: Collection[str]) -> bool:
        """Whether some of these words may be one number together."""
        if self._base in _DECIMAL_POINT:
            return not _SCALES.isdisjoint(words) and any(map(self._is_money, words))
        return any(map(_FIRST_GROUP.fullmatch, words)) and any(map(_GROUP.fullmatch, words))

    def _large_sums(self, words: Sequence[str]) -> Iterator[Edit]:
        """In English, the unit of `$5 million` is said last. A treebank has it first, so both orders are given."""
        for start, (amount, scale) in enumerate(pairwise(words)):
            if scale in _SCALES and self._is_money(amount):
                said = amount[1:], scale, _ENGLISH_MONEY[amount[0]][1]
                yield Edit(start, start + 2, either([said, (amount, scale)]))

    def _is_money(self, word: str) -> bool:
        return self._base == "en" and word[:1] in _ENGLISH_MONEY and bool(self.readings(word))

    def _texts(self, word: str) -> Iterable[str]:
        english = self._base == "en"
        if word == "%":
            return self._percent()
        if word in _CURRENCIES:  # As in `90 €`. English writes the sign first, where it is not said.
            sums = (text for amount in "251" for text in self._money(amount, None, word) if not english)
            return [unit for text in sums for unit in text.split()[1:][-1:]]
        if english and (clock := _CLOCK.fullmatch(word)):
            return self._times(int(clock[1]), int(clock[2]))
        if english and (decade := _DECADE.fullmatch(word.lower())):
            return [re.sub("y$", "ie", text) + "s" for text in self._as_year(decade[1]) or self._cardinals(decade[1])]
        found = self._number.fullmatch(word)
        if not found or (found["before"] and found["after"]) or (found["ordinal"] and found["fraction"]):
            return []
        whole, fraction, unit = (
            re.sub("[^0-9]", "", found["whole"]),
            found["fraction"],
            found["before"] or found["after"],
        )
        if found["ordinal"]:
            texts = [] if unit or not whole else self._variants(self._spelt(int(whole), to="ordinal"))
        elif unit in _CURRENCIES:
            texts = list(self._money(whole or "0", fraction, unit))
        elif unit:
            texts = _each_with_each(self._amounts(whole, fraction), self._percent())
        elif fraction or found["minus"] or whole != found["whole"]:
            texts = self._amounts(whole, fraction)
        else:
            texts = self._integers(whole)
        return _each_with_each(self._minus(), texts) if found["minus"] else texts

    def _spelt(self, number: int | Decimal, **how: Any) -> list[str]:
        """Nothing, where num2words has no such reading for the language."""
        from num2words import num2words

        with suppress(ArithmeticError, LookupError, NotImplementedError, TypeError, ValueError, AttributeError):
            return [num2words(number, lang=self._code, **how)] if abs(number) < 10**_LONGEST else []
        return []

    def _variants(self, texts: list[str]) -> list[str]:
        """English may drop the `and` of `one hundred and five`, and say `a` for its `one`."""
        if self._base != "en":
            return texts
        texts = [form for text in texts for form in (text.replace(" and ", " "), text)]
        return texts + [f"a {text[4:]}" for text in texts if text.startswith("one ")]

    def _cardinals(self, digits: str) -> list[str]:
        texts = self._variants(self._spelt(number := int(digits)))
        if self._base == "en" and 1100 <= number <= 9999 and number // 100 % 10:
            hundreds, rest = (self._spelt(part)[0] for part in divmod(number, 100))
            texts += self._variants([f"{hundreds} hundred and {rest}" if number % 100 else f"{hundreds} hundred"])
        return texts

    def _integers(self, digits: str) -> list[str]:
        """Digits alone may also be a year, or a code such as a room number."""
        one_by_one = self._one_by_one(digits) if len(digits) != 2 or digits[0] == "0" else []
        if digits[0] == "0":
            return one_by_one + self._cardinals(digits)
        cardinals, years = self._cardinals(digits), self._as_year(digits)
        is_year = len(digits) == 4 and (1100 <= int(digits) < 2000 or 2010 <= int(digits) < 2100)
        return (years + cardinals if is_year else cardinals + years) + one_by_one

    def _as_year(self, digits: str) -> list[str]:
        if len(digits) not in (3, 4):
            return []
        if self._base != "en":
            return self._spelt(int(digits), to="year")
        high, low = divmod(int(digits), 100)
        if not low:
            return _each_with_each(self._spelt(high), ["hundred"]) if high % 10 else []
        return _each_with_each(self._spelt(high), self._pair(low))

    def _pair(self, number: int) -> list[str]:
        """The last two digits of a year or a time."""
        return _each_with_each(["oh", "o"], self._spelt(number)) if number < 10 else self._spelt(number)

    def _one_by_one(self, digits: str) -> list[str]:
        text = " ".join(name for digit in digits for name in self._spelt(int(digit)))
        return [text, text.replace("zero", "oh")] if self._base == "en" else [text]

    def _amounts(self, whole: str, fraction: str | None) -> list[str]:
        if not fraction:
            return self._cardinals(whole)
        if self._base != "en":
            # num2words reads the digits of a fraction one by one or as one number, by language. Speakers do both.
            (example,) = self._spelt(Decimal("1.5")) or [""]
            point = example.split()[1:2] if len(example.split()) == 3 else []
            tails = self._one_by_one(fraction) + (self._spelt(int(fraction)) if fraction[0] != "0" else [])
            own = self._spelt(Decimal(f"{whole or 0}.{fraction}"))
            return own + _each_with_each(self._cardinals(whole or "0"), point, tails)
        units = self._cardinals(whole) if whole.strip("0") else ["zero", "", "oh", "nought"] if whole else ["", "zero"]
        halves = _each_with_each(units, ["and a half"]) if fraction == "5" and whole.strip("0") else []
        return _each_with_each(units, ["point"], self._one_by_one(fraction)) + halves

    def _money(self, whole: str, fraction: str | None, sign: str) -> Iterator[str]:
        if self._base != "en":
            amount = Decimal(f"{whole}.{fraction or 0}")
            for text in self._spelt(amount, to="currency", currency=_CURRENCIES[sign], separator="|"):
                yield text.partition("|")[0] if amount == int(whole) else text.replace("|", " ")
            return
        one, several, cent, cents = _ENGLISH_MONEY[sign]
        if fraction and len(fraction) != 2:
            yield from _each_with_each(self._amounts(whole, fraction), [several])
            return
        units, small = self._cardinals(whole), int(fraction or 0)
        # The singular also serves before a noun: a five dollar bill.
        main = _each_with_each([*units, "a"], [one]) if int(whole) == 1 else _each_with_each(units, [several, one])
        if not small:
            yield from main
            return
        change = _each_with_each(self._spelt(small), [cent if small == 1 else cents])
        if not int(whole):
            yield from change
            return
        yield from _each_with_each(main, ["and", ""], change)
        yield from _each_with_each(main, self._spelt(small)) + _each_with_each(units, self._pair(small))

    def _times(self, hour: int, minute: int) -> list[str]:
        return _each_with_each(self._spelt(hour), self._pair(minute) if minute else ["o'clock", "", "hundred"])

    def _percent(self) -> list[str]:
        return _PERCENT.get(self._base, "%").split("|")

    def _minus(self) -> list[str]:
        words = [word for text in self._spelt(-1) for word in text.split()[:-1]]
        return words + ["negative"] * (self._base == "en")


def _spaced_thousands(words: Sequence[str]) -> Iterator[Edit]:
    """Languages with a decimal comma write `10 000`."""
    stop = 0
    for start, word in enumerate(words):
        if start >= stop and _FIRST_GROUP.fullmatch(word):
            stop = start + 1
            while stop < len(words) and words[stop - 1].isdigit() and _GROUP.fullmatch(words[stop]):
                stop += 1
            if groups := tuple(words[start + 1 : stop]):
                yield Edit(start, stop, either([(".".join((word, *groups)),), (word, *groups)]))


def _each_with_each(*parts: Iterable[str]) -> list[str]:
    return [" ".join(filter(None, texts)) for texts in product(*parts)]
