"""Routes for a site's weather by location."""

from fastapi import APIRouter, Depends
from pydantic import Field

from pilotwatch.api.dependencies import AppContext, Caller, may_edit
from pilotwatch.services.leaders import weather
from pilotwatch.site.fields import Section
from pilotwatch.site.model import Location

router = APIRouter(tags=["Weather"], dependencies=[Depends(may_edit)])


class WeatherSwitch(Section):
    """What is left out stays as it is."""

    fetch: bool | None = Field(None, description="Each `true` fetches all of it again")
    fill_gaps: bool | None = None
    location: Location | None = None


@router.get("/sites/{site}/weather", summary="Whether weather is fetched, how far it runs, and what went wrong")
def weather_status(site: str, context: AppContext, caller: Caller) -> weather.WeatherStatus:
    return weather.weather_status(context, caller, site)


@router.put("/sites/{site}/weather", summary="Switch weather from Open-Meteo on or off")
def switch_weather(site: str, wanted: WeatherSwitch, context: AppContext, caller: Caller) -> weather.WeatherStatus:
    return weather.switch(context, caller, site, **dict(wanted))
