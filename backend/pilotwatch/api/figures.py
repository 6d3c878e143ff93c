"""The route of a site's figures: a service's answer as JSON, or a table made from it."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeVar, get_type_hints

from fastapi import APIRouter, Query
from fastapi.responses import Response

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output
from pilotwatch.formats.export import Rows

Export = tuple[str, Sequence[str], Rows]  # the file's name, the columns and the rows
Answer = TypeVar("Answer")
Tabulate = Callable[[Any, Answer], Export]


class FigureRouter(APIRouter):
    def figures(self, path: str, summary: str, service: Callable[..., Answer]) -> Callable[[Tabulate[Answer]], None]:
        """The service is called with `query.chosen`. The decorated function says what its answer is as a table, and
        the types of its `query` and its `answer` are the route's parameters and response."""

        def add(tabulate: Tabulate[Any]) -> None:
            def route(site: str, query: Output, context: AppContext, caller: Caller) -> Response:
                answer: Any = service(context, caller, site, **query.chosen)
                name, columns, rows = tabulate(query, answer)
                return query.figures(name, answer, columns, rows)

            query_type, answer_type = (get_type_hints(tabulate)[name] for name in ("query", "answer"))
            route.__annotations__["query"] = Annotated[query_type, Query()]
            address = f"/sites/{{site}}{path}"
            self.add_api_route(address, route, name=tabulate.__name__, summary=summary, response_model=answer_type)

        return add
