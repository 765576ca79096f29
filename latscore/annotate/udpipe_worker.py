"""A script that trains one UDPipe model: JSON on standard input, the model on standard output.

UDPipe's trainer holds the interpreter lock, ignores Ctrl-C and logs straight to standard error. In a process of
its own it can be watched and stopped, and a tagger and a parser can train side by side.
"""

import json
import sys

from ufal import udpipe


def main() -> None:
    job = json.load(sys.stdin)
    sentences = udpipe.Sentences()
    for words, tags, heads, relations in job["sentences"]:
        sentence = udpipe.Sentence()
        for word, tag in zip(words, tags, strict=True):
            sentence.addWord(word).upostag = tag
        for number, (head, relation) in enumerate(zip(heads, relations, strict=True), 1):
            sentence.setHead(number, head, relation)
        sentences.append(sentence)
    error = udpipe.ProcessingError()
    model = udpipe.Trainer.train(
        "morphodita_parsito", sentences, udpipe.Sentences(), "none", job["tagger"], job["parser"], error
    )
    if error.occurred():
        raise SystemExit(error.message)
    sys.stdout.buffer.write(model)


if __name__ == "__main__":
    main()
