"""Semantic roles for the grammar's sentences, read off their trees by rule."""

from grammar import MOTION, VERBS, Word

LEMMAS = {past: base for base, past in (VERBS | MOTION).items()}
ROLES = {"nsubj": "A0", "obj": "A1", "xcomp": "A1", "obl:tmod": "AM-TMP"}
ROLES_OF_WORDS = {"n't": "AM-NEG", "not": "AM-NEG", "here": "AM-LOC", "there": "AM-LOC", "where": "AM-LOC"}
ROLES_OF_WORDS |= dict.fromkeys("now early late when".split(), "AM-TMP") | {"why": "AM-CAU", "too": "AM-ADV"}


def role(word: Word) -> str | None:
    if word.relation == "obl":
        return "AM-LOC" if word.tag == "NN" else "AM-TMP"
    if word.relation == "advmod":
        return ROLES_OF_WORDS[word.form]
    return "AM-MOD" if word.tag == "MD" else ROLES.get(word.relation)


def cells(tree: Word, *, spans: bool) -> list[list[str]]:
    """For each word: a lemma and bracketed spans, or a roleset and labels on heads. `be` gets no roles."""
    pairs = tree.in_order()
    place = {id(word): position for position, (word, _) in enumerate(pairs)}
    verbs = [(word, head) for word, head in pairs if word.upos == "VERB" and word.form != "is"]
    rows = [["-", *"*" * len(verbs)] if spans else ["_"] * (1 + len(verbs)) for _ in pairs]
    for column, (verb, head) in enumerate(verbs, 1):
        rows[place[id(verb)]][0] = LEMMAS.get(verb.form, verb.form) + ("" if spans else ".01")
        rows[place[id(verb)]][column] = "(V*)" if spans else "V"
        for word in [*verb.left, *verb.right, *(head.left[-1:] if verb.relation == "xcomp" else [])]:
            if (label := role(word)) and spans:
                phrase = word.in_order()
                rows[place[id(phrase[0][0])]][column] = f"({label}*"
                rows[place[id(phrase[-1][0])]][column] += ")"
            elif label:
                rows[place[id(word)]][column] = f"ARG{label[1:]}"
    return rows


def props(tree: Word) -> str:
    rows = zip(tree.in_order(), cells(tree, spans=True), strict=True)
    return "".join(" ".join([word.form, word.tag, *row]) + "\n" for (word, _), row in rows) + "\n"
