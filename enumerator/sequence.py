"""Reading sequences."""

from enumerator.errors import InputError

MIN_LENGTH = 2


def read_letters(text: str, alphabet: str, what: str) -> str:
    """Upper-case `text` and drop its white space; name the first letter outside `alphabet`."""
    letters = "".join(text.split())
    for position, letter in enumerate(letters, 1):
        if letter not in alphabet + alphabet.lower():
            raise InputError(
                f"wrong letter {letter!r} at position {position} of the {what}: "
                f"use {', '.join(alphabet)}"
            )
    return letters.upper()


def read_sequence(text: str, letters: str) -> str:
    """Check a sequence over a model's two letters."""
    sequence = read_letters(text, letters, "sequence")
    if len(sequence) < MIN_LENGTH:
        raise InputError(f"a sequence needs at least {MIN_LENGTH} monomers, not {len(sequence)}")
    return sequence
