"""Routes that undo, delete, rename, withdraw and archive, and their log."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query
from pydantic import Field, model_validator
from typing_extensions import TypedDict

from pilotwatch.api.dependencies import AppContext, Caller, may_edit
from pilotwatch.api.queries import Strict, Window
from pilotwatch.services.leaders import acts, deleting, imports
from pilotwatch.site.fields import Name, Section

router = APIRouter(prefix="/sites/{site}", tags=["Undo and delete"], dependencies=[Depends(may_edit)])


class ActQuery(Strict):
    dry_run: bool = Field(False, description="Change nothing, and say what would happen")

    @model_validator(mode="before")
    @classmethod
    def _take_bare_flag(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given | {"dry_run": True} if given.get("dry_run") == "" else given


class ReadingsToDelete(ActQuery, Window):
    series: list[str] = Field(description="Separated by commas")


class ImportsQuery(Strict):
    before: int | None = Field(None, ge=1, lt=2**63, description="The last `id` of the page before")
    limit: int = Field(1000, ge=1, le=10_000)


class NewKey(Section):
    key: Name
    keep_alias: bool = Field(True, description="Whether the old key still leads to the series")


class Imports(TypedDict):
    imports: list[imports.Import]


class Log(TypedDict):
    log: list[acts.LoggedAct]


Asked = Annotated[ActQuery, Query()]


@router.get("/imports", summary="The site's file imports, newest first")
def list_imports(site: str, query: Annotated[ImportsQuery, Query()], context: AppContext, caller: Caller) -> Imports:
    return {"imports": imports.list_imports(context, caller, site, **query.model_dump())}


@router.delete("/imports/{import_id}", summary="Undo an import, leaving later changes alone")
def undo_import(site: str, import_id: int, query: Asked, context: AppContext, caller: Caller) -> imports.UndoneImport:
    return imports.undo_import(context, caller, site, import_id, dry_run=query.dry_run)


@router.delete("/readings", summary="Delete readings, with their earlier values")
def delete_readings(
    site: str, query: Annotated[ReadingsToDelete, Query()], context: AppContext, caller: Caller
) -> deleting.Deleted:
    return deleting.delete_readings(context, caller, site, **query.model_dump())


@router.delete("/series/{series:path}", summary="Delete a series and its readings")
def delete_series(site: str, series: str, query: Asked, context: AppContext, caller: Caller) -> deleting.Deleted:
    return deleting.delete_series(context, caller, site, series, dry_run=query.dry_run)


@router.patch("/series/{series:path}", summary="Rename a series, wherever the site file names it")
def rename_series(
    site: str, series: str, to: NewKey, query: Asked, context: AppContext, caller: Caller
) -> acts.Outcome:
    return deleting.rename_series(
        context, caller, site, series, new=to.key, keep_alias=to.keep_alias, dry_run=query.dry_run
    )


@router.delete("/snapshots/{key}", summary="Withdraw a snapshot; its link then answers 410")
def withdraw_snapshot(site: str, key: str, query: Asked, context: AppContext, caller: Caller) -> acts.Outcome:
    return deleting.withdraw_snapshot(context, caller, site, key, dry_run=query.dry_run)


@router.post("/archive", summary="Take the site off the list and out of alerts")
def archive_site(site: str, query: Asked, context: AppContext, caller: Caller) -> acts.Outcome:
    return deleting.archive_site(context, caller, site, dry_run=query.dry_run)


@router.delete("/archive", summary="Restore an archived site")
def restore_site(site: str, query: Asked, context: AppContext, caller: Caller) -> acts.Outcome:
    return deleting.restore_site(context, caller, site, dry_run=query.dry_run)


@router.delete("", summary="Delete the site and all that it holds; for administrators")
def delete_site(site: str, query: Asked, context: AppContext, caller: Caller) -> deleting.Deleted:
    return deleting.delete_site(context, caller, site, dry_run=query.dry_run)


@router.get("/log", summary="Who undid, deleted, renamed, withdrew or archived what, newest first")
def site_log(site: str, context: AppContext, caller: Caller) -> Log:
    return {"log": acts.log(context, caller, site)}
