"""Routes for exports, reports and snapshots."""

from fastapi import APIRouter

router = APIRouter(tags=["Exports"])
