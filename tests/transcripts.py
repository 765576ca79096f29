"""Small transcripts and lattices, and their word errors."""

import warnings

from latscore import InputWarning


def files_in(folder, **files):
    for name, content in files.items():
        (folder / name.replace("_", ".")).write_text(content, encoding="utf-8")
    return [folder / name.replace("_", ".") for name in files]


def quietly(function, *arguments, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return function(*arguments, **keywords)


def errors(result, path="best", key="wer"):
    return result.paths[path][key].errors, result.paths[path][key].ref


def plf(slots):
    """A lattice that has any one word of each slot, the first being cheapest."""
    states = ("(" + "".join(f"({word!r},{-rank},1)," for rank, word in enumerate(slot)) + ")," for slot in slots)
    return f"({''.join(states)})\n"
