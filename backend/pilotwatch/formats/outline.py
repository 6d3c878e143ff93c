"""A document's content without its form. The report's page and its Word file are both written from one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

Style = Literal["plain", "strong", "dim", "mark", "low", "better", "worse", "unclear", "detail", "caution", "doubtful"]

ON_ITS_OWN_LINE: tuple[Style, ...] = ("detail", "caution", "doubtful")
CHART_WIDTH = 680  # pixels
DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"


@dataclass(frozen=True)
class Run:
    """A `mark` is the number of a note."""

    text: str
    style: Style = "plain"


Text = Sequence[Run]


@dataclass(frozen=True)
class Heading:
    text: str
    kind: Literal["heading"] = "heading"


@dataclass(frozen=True)
class Paragraphs:
    texts: Sequence[Text]
    style: Literal["plain", "period", "dim", "notice", "warning", "small"] = "plain"
    id: str | None = None
    kind: Literal["paragraphs"] = "paragraphs"


@dataclass(frozen=True)
class Group:
    """A row's first cell names it."""

    name: str | None
    rows: Sequence[Sequence[Text]]


@dataclass(frozen=True)
class Table:
    id: str
    caption: str
    head: Annotated[Sequence[str], Field(min_length=2, max_length=8)]
    groups: Sequence[Group]
    kind: Literal["table"] = "table"


@dataclass(frozen=True)
class Chart:
    """Only a browser can draw one, so `png` is empty until it has."""

    caption: str
    height: Annotated[int, Field(ge=1, le=900)]
    png: str = ""  # in Base64
    kind: Literal["chart"] = "chart"


@dataclass(frozen=True)
class Notes:
    """Numbered from 1."""

    texts: Sequence[str]
    kind: Literal["notes"] = "notes"


@dataclass(frozen=True)
class Terms:
    meanings: Sequence[tuple[str, str]]
    kind: Literal["terms"] = "terms"


Block = Heading | Paragraphs | Table | Chart | Notes | Terms


@dataclass(frozen=True)
class Outline:
    title: str
    subject: str
    simulated: bool
    blocks: Sequence[Annotated[Block, Field(discriminator="kind")]]
