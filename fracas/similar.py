"""Finds texts that describe the same thing, in any script and despite spelling.

Cosine similarity of TF-IDF weights over each word's three-letter pieces, so that "cyl" meets
"cylinder" and a Korean word meets itself under another ending.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

THRESHOLD = 0.3
READ = 300  # characters of each text; reports lead with what matters


def most_similar(text: str, others: Sequence[str], count: int = 5) -> list[tuple[int, float]]:
    """Positions in `others` and their similarity from 0 to 1, best first."""
    wanted, documents = _pieces(text), [_pieces(other) for other in others]
    frequency = Counter(wanted)
    for document in documents:
        frequency.update(document)
    squared = {piece: (1 + math.log((len(others) + 2) / (n + 1))) ** 2 for piece, n in frequency.items()}

    def weight(pieces: set[str]) -> float:
        return sum(map(squared.__getitem__, pieces))

    own = weight(wanted)
    scores = [
        (position, round(weight(shared) / math.sqrt(own * weight(document)), 6))
        for position, document in enumerate(documents)
        if (shared := wanted & document)
    ]
    return sorted((each for each in scores if each[1] >= THRESHOLD), key=lambda each: -each[1])[:count]


def _pieces(text: str) -> set[str]:
    # Hangul is taken apart into its letters, since three syllables are a whole word.
    plain = unicodedata.normalize("NFKD", text[:READ]).casefold()
    words = [f" {word} " for word in re.findall(r"\w+", re.sub(r"[/'’\u0300-\u036f]", "", plain))]
    return {word[start : start + 3] for word in words for start in range(len(word) - 2)}
