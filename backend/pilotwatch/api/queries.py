"""Query strings. An unknown parameter is refused, since a mistyped `from` would give another period's figure."""

import re
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal

from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response, StreamingResponse
from pydantic import AfterValidator, BaseModel, Field, model_validator
from pydantic_core import to_json
from starlette.types import Receive, Scope, Send

from pilotwatch.formats import export
from pilotwatch.site.fields import suggestion
from pilotwatch.site.periods import Earlier

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Strict(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown(cls, given: dict[str, Any]) -> dict[str, Any]:
        """An empty parameter counts as not given."""
        valid = [field.alias or name for name, field in cls.model_fields.items()]
        for name in given.keys() - set(valid):
            raise ValueError(f"unknown parameter {name[:60]!r}; {suggestion(name[:60], valid)}")
        return {name: value for name, value in given.items() if value != ""}


def _restore_plus(text: str) -> str:
    """An offset's + that wasn't escaped arrives as a space."""
    return re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text)


QueryMoment = Annotated[str, AfterValidator(_restore_plus)]


def attachment(name: str) -> dict[str, str]:
    """The header that makes an answer a file of this name."""
    return {"Content-Disposition": f'attachment; filename="{re.sub(r"[^A-Za-z0-9_.-]", "_", name)}"'}


class _Download(StreamingResponse):
    """When a client hangs up, Starlette leaves the chunks' maker, and all that it holds, to the garbage collector."""

    def __init__(self, chunks: Iterator[bytes], headers: Mapping[str, str], media_type: str) -> None:
        super().__init__(chunks, headers=headers, media_type=media_type)
        self._chunks = chunks

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            if isinstance(self._chunks, Generator):
                await run_in_threadpool(self._chunks.close)


class Output(Strict):
    format: Literal["json", "csv", "xlsx"] = "json"
    decimal: export.Decimal = Field("point", description="For CSV. `comma` also separates with semicolons.")

    @property
    def chosen(self) -> dict[str, Any]:
        """What is asked for, as a service's arguments, without the form to give it in."""
        return self.model_dump(exclude={"format", "decimal", "part"})

    def listing(self, name: str, key: str, columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> Response:
        """Rows of no one site: under `key` in JSON, or as a table."""
        return JSONResponse({key: rows}) if self.format == "json" else self.table(name, columns, rows)

    def table(self, name: str, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Response:
        chunks = export.to_xlsx(columns, rows) if self.format == "xlsx" else export.to_csv(columns, rows, self.decimal)
        return self.download(name, chunks)

    def download(self, name: str, chunks: Iterator[bytes]) -> Response:
        media_type = XLSX if self.format == "xlsx" else "text/csv"
        return _Download(chunks, attachment(f"{name}.{self.format}"), media_type)

    def figures(
        self, name: str, answer: Mapping[str, Any], columns: Sequence[str], rows: Iterable[Mapping[str, Any]]
    ) -> Response:
        """The answer as JSON, or its rows as a table."""
        if self.format == "json":
            return Response(to_json(answer, inf_nan_mode="null"), media_type="application/json")
        return self.table(f"{answer['site']}-{name}", *export.with_origin(answer, columns, rows))


class Window(Strict):
    start: QueryMoment | None = Field(None, alias="from", description="A local date or an ISO time")
    end: QueryMoment | None = Field(None, alias="to", description="Not included")


class ComparedWindow(Window):
    """Against the baseline, only the part that lies in the future counts."""

    against: Earlier | None = Field(None, description="In place of the baseline; both sides are then as measured")


class WindowQuery(Output, Window):
    pass


class SeriesQuery(WindowQuery):
    series: list[str] = Field([], description="Separated by commas. Default: all.")
