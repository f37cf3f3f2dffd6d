"""Errors written for the user: each names what is at fault, the cause and the remedy."""

from dataclasses import dataclass


class InputError(Exception):
    """Bad input. The message names the file, the cause and the remedy, and is fit to show.

    >>> try:
    ...     read("nothing.csv")
    ... except InputError as error:
    ...     print(error)
    There is no file ‘nothing.csv’. Check its name and folder.
    """


class PassingError(InputError):
    """The fault is the computer's, such as a full disk, so the same file may open next time."""


@dataclass(frozen=True)
class Question:
    """What a file leaves open, and the reading option that settles it."""

    text: str
    option: str  # a field of ReadOptions
    flag: str  # the command-line flag that sets it
    choices: tuple[tuple[str, str], ...] = ()  # (value, label); none where a number is wanted


class AmbiguousFileError(InputError):
    """The file can be read in more than one way, and only the user knows which is right."""

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.question = question

    def __str__(self) -> str:
        return f"{self.question.text} Say so with {self.question.flag}."
