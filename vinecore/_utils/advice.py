"""Messages that name options. They keep them as data, so that each front end spells its own.

Build such a message with ``+``. An f-string would turn it into plain text, in Python's spelling:

    raise ValueError(f"{name}: there is no such date; say " + option("missing", ["0"]))
"""

import json
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple


class Placeholder(str):
    """A value that the user has to fill in. It is shown without quotation marks."""


A_NUMBER = Placeholder("N")


class Option(NamedTuple):
    """A keyword argument of a function or a model. A ``value`` of None stands for any value."""

    name: str
    value: Any = None

    def in_python(self) -> str:
        if self.value is None:
            return f"{self.name}="
        return f"{self.name}={_literal(self.value)}"


class Message(str):
    """A text in Python's spelling, which remembers the ``parts`` that it was made of."""

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> "Message":
        flat = tuple(each for part in parts for each in getattr(part, "parts", [part]))
        message = super().__new__(cls, _joined(flat, Option.in_python))
        message.parts = flat
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    def spelled(self, spell: Callable[[Option], str]) -> str:
        return _joined(self.parts, spell)


def option(name: str, value: Any = None) -> Message:
    """A message that consists of one option."""
    return Message(Option(name, value))


def joined(separator: str, messages: Iterable[str]) -> Message:
    """Like ``separator.join``, which would turn the options into plain text."""
    return Message(*[part for each in messages for part in (separator, each)][1:])


def message_of(raised: object) -> Message:
    """What an error or a warning says, with its options still as data."""
    if isinstance(raised, BaseException) and len(raised.args) == 1:
        raised = raised.args[0] if isinstance(raised.args[0], Message) else raised
    return raised if isinstance(raised, Message) else Message(str(raised))


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_literal, value)) + "]"
    if isinstance(value, str) and not isinstance(value, Placeholder):
        return json.dumps(value, ensure_ascii=False)
    return str(value)


def _joined(parts: tuple[str | Option, ...], spell: Callable[[Option], str]) -> str:
    return "".join(spell(part) if isinstance(part, Option) else part for part in parts)
