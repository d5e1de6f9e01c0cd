"""Doubts and remedies as values, which each front end ranks and words in its own terms."""

import enum
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from types import EllipsisType
from typing import Any, Self

Value = bool | int | float | str

Spelling = Callable[[str, Value | EllipsisType], str]
"""How a front end writes an option with its value, where `...` is a value the user must supply."""

READING, SAMPLES = "reading", "samples"
"""What a doubt concerns when it is not one method: how files were understood, or the samples."""


class Severity(enum.StrEnum):
    """What a doubt means for the result, worst first."""

    UNUSABLE = "unusable"  # no number should be quoted
    DOUBTFUL = "doubtful"  # numbers may be off by more than their errors
    NOTED = "noted"  # worth knowing, but the numbers stand


@dataclass(frozen=True)
class Remedy:
    """Something the user can do about a doubt or a refusal.

    Options are named as the keywords of `load` and of the methods.

    Attributes:
        action: an imperative with no full stop, which names no keyword, flag or control.
        values: the options that it sets. With nothing to `ask`, a button can do it all.
        ask: options whose value only the user knows.
        drop: options to leave out, and so to the data.
    """

    action: str
    values: Mapping[str, Value] = field(default_factory=dict)
    ask: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()

    def worded(self, spell: Spelling) -> str:
        """The action as a sentence, with its options as one front end writes them."""
        options = [
            *(spell(name, value) for name, value in self.values.items()),
            *(spell(name, ...) for name in self.ask),
            *(f"without {spell(name, ...)}" for name in self.drop),
        ]
        return f"{self.action} ({', '.join(options)})." if options else f"{self.action}."

    def record(self) -> dict[str, Any]:
        """As plain JSON data."""
        return {
            "action": self.action,
            "values": dict(self.values),
            "ask": list(self.ask),
            "drop": list(self.drop),
        }


def as_keyword(name: str, value: Value | EllipsisType) -> str:
    """Python's `Spelling`: remove_offset=True."""
    return f"{name}=..." if value is ... else f"{name}={value!r}"


def worded(statement: str, remedies: Iterable[Remedy], spell: Spelling) -> str:
    """What is wrong, and then what to do."""
    return " ".join([statement, *(remedy.worded(spell) for remedy in remedies)])


class Doubt(str):
    """A reason to doubt a result. As a string, it is its own wording for Python.

    Attributes:
        code: names the kind of doubt, such as "offset". It never changes.
        statement: what was found, in sentences that name no keyword, flag or control.
        remedies: what can be done, best first. Several are alternatives.
        severity: what it means for the result.
        concerns: `READING`, `SAMPLES`, or the name of the one method that it affects.
    """

    code: str
    statement: str
    remedies: tuple[Remedy, ...]
    severity: Severity
    concerns: str

    def __new__(
        cls,
        code: str,
        statement: str,
        *remedies: Remedy,
        severity: Severity = Severity.DOUBTFUL,
        concerns: str = SAMPLES,
    ) -> Self:
        self = super().__new__(cls, worded(statement, remedies, as_keyword))
        self.code, self.statement, self.remedies = code, statement, remedies
        self.severity, self.concerns = severity, concerns
        return self

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.code, self.statement, *self.remedies

    def worded(self, spell: Spelling) -> str:
        """The statement and the remedies in one front end's terms."""
        return worded(self.statement, self.remedies, spell)

    @property
    def prose(self) -> str:
        """The statement and the remedies' actions, for a reader who has no options to set."""
        return " ".join([self.statement, *(f"{remedy.action}." for remedy in self.remedies)])

    def headed(self, heading: str) -> "Doubt":
        """This doubt with the name of its file or method in front."""
        return Doubt(
            self.code,
            f"{heading}: {self.statement}",
            *self.remedies,
            severity=self.severity,
            concerns=self.concerns,
        )

    def record(self) -> dict[str, Any]:
        """As plain JSON data."""
        return {
            "code": self.code,
            "severity": self.severity.value,
            "concerns": self.concerns,
            "statement": self.statement,
            "remedies": [remedy.record() for remedy in self.remedies],
        }


def as_doubts(sentences: Iterable[str]) -> tuple[Doubt, ...]:
    """Each sentence as a doubt. Those of a version 1 saved analysis come with no code."""
    return tuple(
        text if isinstance(text, Doubt) else Doubt("recorded", text, concerns=READING)
        for text in sentences
    )


def worst_first(doubts: Iterable[Doubt]) -> tuple[Doubt, ...]:
    """Each doubt once, by severity, and otherwise in the order given."""
    ranks = list(Severity)
    return tuple(sorted(dict.fromkeys(doubts), key=lambda doubt: ranks.index(doubt.severity)))


def unusable(doubts: Iterable[Doubt]) -> bool:
    """Whether any of them means that no number should be quoted."""
    return any(doubt.severity is Severity.UNUSABLE for doubt in doubts)
