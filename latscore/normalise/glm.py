"""NIST's global mapping files: rules `A => B / C __ D` that rewrite text as SCTK's csrfilt.sh does."""

from __future__ import annotations

import re
import string
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fst.errors import InputError, quoted
from fst.io.hashes import json_hash
from fst.io.streams import Source
from latscore.corpus.alternations import CLOSE, MARKS, OPEN, OR
from latscore.corpus.respelling import Words
from latscore.corpus.symbols import nfc

_UPPER = str.maketrans(string.ascii_lowercase, string.ascii_uppercase)
_SECTION = re.compile(r';;\s+INPUT_DEPENDENT_APPLICATION\s*=\s*"([^"]*)"')
_VALUE = re.compile(r"""["']([^"']*)["']""")
_OPTIONAL = re.compile(r"\( ([^()]*) \)")
_MARK_OF = {"{": OPEN, "/": OR, "}": CLOSE}
_FORM = "write `OLD => NEW` or `OLD => NEW / LEFT __ RIGHT`, with [ ] around a part that has a slash or ends in a space"
_GROWTH = 200
"""A text may grow to so many times its characters."""


def upper(text: str) -> str:
    """SCTK leaves all but ASCII letters as they are."""
    return text.translate(_UPPER)


class Rule(NamedTuple):
    old: str
    new: str
    left: str
    right: str
    line: int


@dataclass(frozen=True, slots=True)
class _Line:
    """A rule or a setting, and the pattern of the inputs that it holds for."""

    inputs: re.Pattern[str]
    content: Rule | tuple[str, bool]


class Glm:
    """A rule file. Some of its rules may hold only for references, hypotheses or one format."""

    def __init__(self, source: Source) -> None:
        self.name, self._lines = source.name, list(_lines(source))
        if not any(isinstance(line.content, Rule) for line in self._lines):
            raise InputError(self.name, None, "it has no rule", f"after a first line that starts with ;; {_FORM}")
        self._chosen: dict[tuple[str, ...], Rules] = {}

    @property
    def digest(self) -> str:
        return json_hash([(line.inputs.pattern, line.content[:4]) for line in self._lines])

    def rules(self, *kinds: str) -> Rules:
        """Those for an input of some kinds, such as "ctm" and "hyp"."""
        if kinds not in self._chosen:
            own = [line.content for line in self._lines if any(map(line.inputs.search, kinds))]
            settings = dict(one for one in own if not isinstance(one, Rule))
            self._chosen[kinds] = Rules(self.name, [one for one in own if isinstance(one, Rule)], **settings)
        return self._chosen[kinds]


class Rules:
    """At each character, the first rule that matches is applied. What it writes is not looked at again."""

    def __init__(self, name: str, rules: Sequence[Rule], copy_no_hit: bool = True, case_sensitive: bool = True) -> None:
        self._name, self._copies = name, copy_no_hit
        self._by_old: dict[str, list[Rule]] = {}
        for rule in rules:
            if not case_sensitive:
                rule = rule._replace(old=upper(rule.old), left=upper(rule.left), right=upper(rule.right))
            self._by_old.setdefault(rule.old, []).append(rule)
        self._starts = {old[:end] for old in self._by_old for end in range(1, len(old) + 1)}
        self._words = {word for one in rules for word in upper(one.left + one.old + one.right).split()}

    def mentions(self, word: str) -> bool:
        """Whether some rule has this very word, with its punctuation, in what it replaces or in its context."""
        return upper(word) in self._words

    def phrases(self) -> Collection[Words]:
        """The runs of several words that some rule looks at together."""
        found = (tuple((one.left + one.old + one.right).split()) for own in self._by_old.values() for one in own)
        return dict.fromkeys(words for words in found if len(words) > 1)

    def reads_across(self, words: Iterable[str]) -> bool:
        """Whether a rule may look at two of these words together. Those that take or give a space are taken to."""
        rules = [one for own in self._by_old.values() for one in own]
        if not self._copies or any(one.old != one.old.strip() or "  " in f"{one.left}|{one.right}" for one in rules):
            return True
        text = f" {upper(' '.join(words))} "
        return any(
            f"{first} " in text and f" {last}" in text and all(f" {word} " in text for word in inner)
            for first, *inner, last in self.phrases()
        )

    def __call__(self, words: Words) -> Words:
        """Words and the marks of alternations, in upper case. What an optional `(word)` becomes is optional too."""
        text = upper(" ".join(words)).replace("(", "( ").replace(")", " )")
        text = upper("".join(self._pieces(f"  {text}  ")))
        text = _OPTIONAL.sub(lambda found: " ".join(map(_optional, _symbols(found[1]))), text)
        return _symbols(text.replace("( ", "(").replace(" )", ")"))

    def _pieces(self, text: str) -> Iterator[str]:
        at, room = 0, _GROWTH * len(text)
        while at < len(text):
            first, end = None, at + 1
            while end <= len(text) and (old := text[at:end]) in self._starts:
                for rule in self._by_old.get(old, ()):
                    fits = text.endswith(rule.left, 0, at) and text.startswith(rule.right, end)
                    if fits and (first is None or rule.line < first.line):
                        first = rule
                end += 1
            if first is None:
                yield text[at] * self._copies
            elif (room := room - len(first.new)) < 0:
                cause = f"this rule makes {quoted(text.strip())} over {_GROWTH} times as long"
                raise InputError(self._name, first.line, cause, "shorten its replacement, or give it a context")
            else:
                yield first.new
            at += len(first.old) if first else 1


def _symbols(text: str) -> Words:
    return tuple(filter(None, text.split(" ")))


def _optional(symbol: str) -> str:
    return symbol if symbol in MARKS else f"({symbol})"


def _lines(source: Source) -> Iterator[_Line]:
    """The first word of the file is its comment sign."""
    inputs, comment = re.compile(""), None
    for number, raw in source.lines():
        line = nfc(raw).rstrip()
        if comment is None and line:
            comment = line.split()[0]
            if comment.startswith("*") or ("=>" in line and any(map(str.isalnum, comment))):
                cause = "the first line is no comment, so SCTK would take its first word for the comment sign"
                raise InputError(source.name, number, cause, "start the file with a line that has only ;;")
        if section := _SECTION.match(line):
            try:
                inputs = re.compile(section[1].lower())
            except (re.error, OverflowError, RecursionError):
                cause = f"{quoted(section[1])} is no regular expression"
                raise InputError(source.name, number, cause, "name inputs such as ctm, stm, ref or hyp") from None
        elif line.startswith("*"):
            yield from (_Line(inputs, setting) for setting in _settings(line, source, number))
        elif comment and (content := line.partition(comment)[0].strip()):
            yield _Line(inputs, _rule(content, source, number))


def _settings(line: str, source: Source, number: int) -> Iterator[tuple[str, bool]]:
    if not (value := _VALUE.search(line)):
        raise InputError(source.name, number, f"{quoted(line)} has no quoted value", "write `* case_sensitive = 'F'`")
    for name in ("copy_no_hit", "case_sensitive"):
        if name in line[: value.start()].lower():
            yield name, value[1].upper() in ("T", "TRUE", "YES")


def _rule(line: str, source: Source, number: int) -> Rule:
    def refusal(cause: str, remedy: str = _FORM) -> InputError:
        return InputError(source.name, number, f"{cause} in {quoted(line)}", remedy)

    old, arrow, new = line.partition("=>")
    if not arrow or not _bare(old):
        raise refusal("there is nothing to replace" if arrow else "there is no =>")
    before, slash, context = new.rpartition("/")
    left = right = ""
    if slash and "]" not in context.partition("[")[0] and before.count("{") <= before.count("}"):
        if not (slot := re.search(r"(?:^|(?<=[\s\]\"]))_[^\s\[\"]*", context)):
            raise refusal("the context after the last slash has no __")
        new, left, right = before, context[: slot.start()], context[slot.end() :]
    if (new := new.strip()).startswith("[{") and new.endswith("}"):  # As one line of NIST's English file has it.
        new += "]"
    pieces, depth = [], 0
    for piece in re.split("([{/}])", _bare(new).replace("\t", " ")):
        if depth or piece in ("{", "}"):
            depth += (piece == "{") - (piece == "}")
            piece = f" {_MARK_OF[piece]} " if piece in _MARK_OF else re.sub(r"(?<!\S)@(?!\S)", "", piece)
        if depth < 0:
            break
        if depth > source.limits.nesting:
            raise source.limits.refusal("nesting", source.name, number, f"alternations nest {depth} deep")
        pieces.append(piece)
    if depth:
        raise refusal("a brace has no partner", "write `[{ one way / another }]`")
    return Rule(_bare(old), "".join(pieces), _bare(left), _bare(right), number)


def _bare(part: str) -> str:
    part = part.strip()
    return part[1:-1] if len(part) > 1 and part[0] + part[-1] in ("[]", '""') else part
