"""Files with a line for each word, from sentences in which spaces part the words and slashes the cells."""


def _file(sentences, cells):
    blocks = ([cells(number, *word.split("/")) for number, word in enumerate(one.split(" "), 1)] for one in sentences)
    return "".join("".join("\t".join(row) + "\n" for row in rows) + "\n" for rows in blocks)


def conll09(*sentences):
    """Words are FORM/POS/HEAD/DEPREL/PRED, and a role for each predicate."""

    def cells(number, form, tag, head, relation, roleset, *roles):
        filled = "_" if roleset == "_" else "Y"
        return [
            str(number),
            form,
            form,
            form,
            tag,
            tag,
            "_",
            "_",
            head,
            head,
            relation,
            relation,
            filled,
            roleset,
            *roles,
        ]

    return _file(sentences, cells)


def props(*sentences):
    return _file(sentences, lambda _, *cells: cells)


def conllu(*sentences):
    """Words are ID/FORM/HEAD/DEPREL/DEPS, and any PropBank columns."""

    def cells(_, id, form, head="_", relation="_", enhanced="_", *roles):
        return [id, form, "_", "X", "_", "_", head, relation, enhanced, "_", *roles]

    return _file(sentences, cells)
