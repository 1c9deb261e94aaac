"""Reads text with grammar.lark, and says in a user's words what is wrong with it."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, UnexpectedCharacters, UnexpectedInput
from lark.exceptions import VisitError
from lark.lark import PostLex

from swarmkit.dsl import limits
from swarmkit.dsl.builder import DECIMAL_COMMA, Builder
from swarmkit.dsl.source import Position, RecipeError, Source
from swarmkit.dsl.syntax import Definition, Statement, Use
from swarmkit.engine.errors import suggest
from swarmkit.jit.folders import cache_folders

OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
_IN_WORDS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "STRING": "a quoted string",
    "EQUALS": "'='",
    "LBRACE": "'{'",
    "COMMA": "','",
    "RPAR": "')'",
    "RSQB": "']'",
    "RBRACE": "'}'",
    "SEMICOLON": "the end of the line",
    "EXTENDS": "'extends'",
}


def parse_file(source: Source) -> tuple[Use | Definition, ...]:
    return _parse(source, "start")


def parse_statements(source: Source) -> tuple[Statement, ...]:
    return _parse(source, "changes")


def tokens_of(text: str) -> list[Token]:
    """The tokens and comments of a text, without its spaces and line ends."""
    return [t for t in _lark().lex(text, dont_ignore=True) if t.type not in ("SPACE", "_NEWLINE")]


class _TooDeep(Exception):
    """Carries the offset of the bracket that is one too many."""


class _Brackets(PostLex):
    """Drops the line ends inside ( ) and [ ], and limits nesting."""

    always_accept = ("_NEWLINE",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        unclosed: list[Token] = []
        for token in stream:
            _follow_brackets(unclosed, token)
            if len(unclosed) > limits.NESTING:
                raise _TooDeep(token.start_pos)
            if token.type != "_NEWLINE" or not unclosed or unclosed[-1] == "{":
                yield token


def _follow_brackets(unclosed: list[Token], token: Token) -> None:
    if token.value in OPENING:
        unclosed.append(token)
    elif token.value in CLOSING and unclosed:
        unclosed.pop()


@cache
def _lark() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text("utf-8")
    # Its tables take a tenth of a second to build. Lark checks the file, and passes over one that fails.
    kept = next((str(each / "grammar.tables") for each in cache_folders() if each.is_dir()), False)
    return Lark(grammar, parser="lalr", start=["start", "changes"], postlex=_Brackets(), cache=kept)


def _parse(source: Source, start: str) -> Any:
    try:
        return Builder(source).transform(_lark().parse(source.text, start))
    except UnexpectedInput as error:
        raise _explain(error, source) from None
    except _TooDeep as error:
        message = f"Brackets are nested too deeply: the limit is {limits.NESTING} levels."
        raise RecipeError(message, Position(source, error.args[0])) from None
    except VisitError as error:
        raise error.orig_exc from None


def _explain(error: Any, source: Source) -> RecipeError:
    text = source.text
    stray = isinstance(error, UnexpectedCharacters)
    at_end = not stray and error.token.type == "$END"
    offset = len(text.rstrip()) if at_end else error.pos_in_stream
    here = Position(source, offset)
    if stray and error.char in "\"'\u2018\u2019\u201c\u201d\u201e":
        return RecipeError("This string has no closing quote on its line.", here)
    for comma in (offset - 1, offset):  # the parser stops at the comma or just after it
        if comma > 0 and re.fullmatch(r"[0-9],[0-9]", text[comma - 1 : comma + 2]):
            return RecipeError(DECIMAL_COMMA, Position(source, comma))

    unclosed: list[Token] = []
    earlier = tokens_of(text[:offset])
    for token in earlier:
        _follow_brackets(unclosed, token)
    opened = Position(source, unclosed[-1].start_pos or 0) if unclosed else None
    if at_end and opened:
        closing = CLOSING[OPENING.index(unclosed[-1])]
        return RecipeError(f"This '{unclosed[-1]}' is never closed: a '{closing}' is missing.", opened)

    found = _character(error.char) if stray else "the end of the text" if at_end else _token(error.token)
    accepted = error.interactive_parser.accepts()
    if "RECIPE" in accepted:
        hint = suggest(found.strip("'")[:100], ["recipe", "study", "use"])
        if not hint or re.match(r"[\w.]+\s*=", text[offset : offset + 200]):
            hint = " Statements go inside a block: recipe NAME { ... }."
        return RecipeError(f"Expected 'recipe', 'study' or 'use', but got {found}.{hint}", here)
    hint = _hint(text[offset : offset + 2], earlier[-1] if earlier else "")
    if opened and unclosed[-1] != "{" and opened.line < here.line:
        hint += f" The '{unclosed[-1]}' on line {opened.line} is still open."
    return RecipeError(f"Expected {_expected(accepted)}, but got {found}.{hint}", here)


def _expected(accepted: set[str]) -> str:
    if "WHEN" in accepted:
        return "a statement such as size = 50"
    if accepted == {"NUMBER"}:
        return "a share such as 30%"
    if "NUMBER" in accepted:
        return "a value"
    if "SEMICOLON" in accepted:
        return "the end of the statement"
    return " or ".join(words for terminal, words in _IN_WORDS.items() if terminal in accepted)


def _hint(ahead: str, previous: str) -> str:
    if ahead == "//" or (ahead[:1] in "/*" and previous == "/"):
        return " A comment starts with #."
    if ahead[:1] == ":":
        return " Set a value with '='."
    if ahead[:1] == "-" and previous.isidentifier():
        return " Names join their words with '_'."
    return ""


def _token(token: Token) -> str:
    return "the end of the line" if token.type == "_NEWLINE" else repr(token.value[:40])


def _character(character: str) -> str:
    if character.isascii() and character.isprintable():
        return repr(character)
    return f"the character U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
