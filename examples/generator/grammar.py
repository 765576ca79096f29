"""A small grammar of spoken English that gives sentences together with their tags and dependency trees."""

import random
from dataclasses import dataclass, field

NOUNS = "book train ticket room light table meal plan order watch call flight map piece seat note park road".split()
PLACES = "station hotel park sea kitchen airport office market window corner".split()
TIMES = "week night morning weekend hour".split()
DAYS = "monday friday sunday".split()
ADJECTIVES = "new right light late cheap whole red quiet early free".split()
NUMBERS = "two four eight one ten".split()
VERBS = {
    "book": "booked", "order": "ordered", "watch": "watched", "call": "called", "plan": "planned", "read": "read",
    "see": "saw", "buy": "bought", "write": "wrote", "need": "needed", "light": "lit", "find": "found",
    "note": "noted", "change": "changed", "know": "knew", "hear": "heard",
}  # fmt: skip
MOTION = {"wait": "waited", "park": "parked", "meet": "met", "train": "trained", "stay": "stayed"}

UPOS = {
    "NN": "NOUN", "NNS": "NOUN", "NNP": "PROPN", "JJ": "ADJ", "DT": "DET", "CD": "NUM", "PRP": "PRON", "PRP$": "PRON",
    "IN": "ADP", "TO": "PART", "RB": "ADV", "WRB": "ADV", "UH": "INTJ", "MD": "AUX", "CC": "CCONJ", "EX": "PRON",
}  # fmt: skip


@dataclass
class Word:
    form: str
    tag: str
    relation: str
    left: list["Word"] = field(default_factory=list)
    right: list["Word"] = field(default_factory=list)

    @property
    def upos(self) -> str:
        if self.relation in ("aux", "cop"):
            return "AUX"
        return "PART" if self.form in ("n't", "not") else UPOS.get(self.tag, "VERB")

    def in_order(self, head: "Word | None" = None) -> list[tuple["Word", "Word | None"]]:
        """Every word of the phrase with its head."""
        before = [pair for child in self.left for pair in child.in_order(self)]
        return [*before, (self, head), *(pair for child in self.right for pair in child.in_order(self))]


class Grammar:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)

    def sentence(self) -> Word:
        root = self.pick(
            [self.statement] * 4 + [self.request, self.question] * 2 + [self.description, self.existence]
        )()
        root.relation = "root"
        if self.chance(0.15):
            second = self.statement()
            second.relation = "conj"
            second.left.insert(0, Word(self.pick(["and", "but"]), "CC", "cc"))
            root.right.append(second)
        if self.chance(0.3):
            root.left.insert(0, Word(self.pick(["well", "uh", "um", "right", "no", "so"]), "UH", "discourse"))
        return root

    def statement(self) -> Word:
        subject, kind = self.subject(), self.pick(["past", "past", "modal", "negative", "wish", "present"])
        verb = self.predicate({"past": "VBD", "present": "VBP"}.get(kind, "VB"))
        if kind == "wish":
            verb.relation, verb.left = "xcomp", [Word("to", "TO", "mark")]
            verb = Word(self.pick(["want", "need", "plan"]), "VBP", "root", right=[verb])
        elif kind == "modal":
            verb.left = [Word(self.pick(["can", "will", "would", "might"]), "MD", "aux")]
        elif kind == "negative":
            verb.left = [Word("did", "VBD", "aux"), Word(self.pick(["n't", "not"]), "RB", "advmod")]
        verb.left.insert(0, subject)
        return verb

    def request(self) -> Word:
        verb = self.predicate("VB")
        verb.left = [Word("please", "UH", "discourse")] if self.chance(0.5) else []
        return verb

    def question(self) -> Word:
        verb = self.predicate("VB")
        verb.left = [Word(*self.pick([("can", "MD"), ("did", "VBD"), ("would", "MD")]), "aux"), self.subject()]
        if self.chance(0.4):
            verb.left.insert(0, Word(self.pick(["where", "when", "why"]), "WRB", "advmod"))
        return verb

    def description(self) -> Word:
        left = [
            self.noun(NOUNS + PLACES, "nsubj", singular=True),
            Word(*self.pick([("is", "VBZ"), ("was", "VBD")]), "cop"),
        ]
        if self.chance(0.4):
            left.append(Word(self.pick(["too", "so", "not"]), "RB", "advmod"))
        return Word(self.pick(ADJECTIVES), "JJ", "root", left)

    def existence(self) -> Word:
        right = [self.noun(NOUNS, "nsubj", singular=True), self.adjunct()]
        return Word("is", "VBZ", "root", [Word("there", "EX", "expl")], right)

    def subject(self) -> Word:
        subject = Word(self.pick(["i", "we", "you", "they"]), "PRP", "nsubj")
        if self.chance(0.08):
            subject.left = [Word(subject.form, "PRP", "reparandum")]
        return subject

    def predicate(self, tag: str) -> Word:
        transitive = self.chance(0.8)
        verbs = VERBS if transitive else MOTION
        base = self.pick(list(verbs))
        verb = Word(verbs[base] if tag == "VBD" else base, tag, "root")
        if transitive:
            verb.right.append(Word("it", "PRP", "obj") if self.chance(0.12) else self.noun(NOUNS, "obj"))
        if not transitive or self.chance(0.55):
            adjunct = self.adjunct()
            # As in real speech, a preposition after an object may belong to either it or the verb.
            if transitive and adjunct.relation == "obl" and verb.right[0].tag != "PRP" and self.chance(0.35):
                adjunct.relation = "nmod"
                verb.right[0].right.append(adjunct)
            else:
                verb.right.append(adjunct)
        return verb

    def adjunct(self) -> Word:
        kind = self.pick(["place", "place", "place", "day", "hour", "time", "adverb"])
        if kind == "adverb":
            return Word(self.pick(["here", "there", "too", "now", "early", "late"]), "RB", "advmod")
        if kind == "day":
            return Word(self.pick(DAYS), "NNP", "obl", [Word(self.pick(["on", "by", "for"]), "IN", "case")])
        if kind == "hour":
            return Word(self.pick(NUMBERS), "CD", "obl", [Word(self.pick(["at", "by", "for"]), "IN", "case")])
        if kind == "time":
            return Word(self.pick(TIMES), "NN", "obl:tmod", [Word(self.pick(["this", "that"]), "DT", "det")])
        place = self.noun(PLACES, "obl", singular=True)
        place.left.insert(0, Word(self.pick(["at", "by", "in", "to", "for", "near"]), "IN", "case"))
        return place

    def noun(self, nouns: list[str], relation: str, singular: bool = False) -> Word:
        noun = Word(self.pick(nouns), "NN", relation)
        if self.chance(0.3):
            noun.left.append(Word(self.pick(ADJECTIVES), "JJ", "amod"))
        if self.chance(0.15):
            noun.left.append(Word(self.pick(["train", "hotel", "night", "window"]), "NN", "compound"))
        if not singular and self.chance(0.2):
            noun.form, noun.tag = noun.form + ("es" if noun.form.endswith("ch") else "s"), "NNS"
            first = Word(self.pick(NUMBERS[:3]), "CD", "nummod")
        elif self.chance(0.25):
            first = Word(self.pick(["our", "their", "my", "your"]), "PRP$", "nmod:poss")
        else:
            first = Word(self.pick(["the", "the", "a", "that"]), "DT", "det")
            if first.form == "a" and [*noun.left, noun][0].form[0] in "aeiou":
                first.form = "an"
        noun.left[:0] = [first, Word("uh", "UH", "discourse")] if self.chance(0.06) else [first]
        return noun

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, options):
        return options[int(self.random.random() * len(options))]
