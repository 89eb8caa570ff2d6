"""Sentences that carry their wording for the page, so that nothing has to rewrite or cut them."""

from typing import Any, Self

SET_UP = "under Study, Set up"


class Message(str):
    """A sentence for the console and the tables. `on_page` says the same with the page's controls."""

    on_page: str
    file: str | None = None  # set by `about`, with the cause
    cause: str = ""

    def __new__(cls, text: str, on_page: str | None = None) -> Self:
        message = super().__new__(cls, text)
        message.on_page = text if on_page is None else on_page
        return message

    def __str__(self) -> Self:
        """Itself, so that `str(error)` keeps both wordings of an error's message."""
        return self

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: Any, _handler: Any) -> Any:
        """In JSON it is plain text, or a pair if the page has a wording of its own."""
        from pydantic_core import core_schema as schema

        text = schema.str_schema()
        return schema.no_info_after_validator_function(
            lambda stored: cls(stored) if isinstance(stored, str) else cls(*stored),
            schema.union_schema([text, schema.list_schema(text, min_length=2, max_length=2)]),
            serialization=schema.plain_serializer_function_ser_schema(
                lambda said: said if on_page(said) == said else [said, on_page(said)]
            ),
        )


def on_page(message: str) -> str:
    """The message as the page shows it."""
    return message.on_page if isinstance(message, Message) else message


def joined(*parts: str, by: str = " ") -> Message:
    """One message of several, in both wordings. Empty parts are left out."""
    return Message(by.join(filter(None, parts)), by.join(filter(None, map(on_page, parts))))


def about(file: object, cause: str) -> Message:
    """A file's name, and what is wrong with it."""
    message = joined(f"{file}:", cause)
    message.file, message.cause = str(file), cause
    return message


def cause_of(message: str, file: str) -> str:
    """The message for a list that shows the file's name already."""
    return message.cause if isinstance(message, Message) and message.file == file else message
