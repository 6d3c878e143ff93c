"""Run in BEMServer's own environment: imports a wide CSV file, and prints the seconds that took."""

import sys
import time
from pathlib import Path

from bemserver_core import BEMServerCore, model
from bemserver_core.authorization import OpenBar
from bemserver_core.commands import setup_db
from bemserver_core.database import db
from bemserver_core.input_output import tsdcsvio

BEMServerCore()
setup_db()
text = Path(sys.argv[1]).read_text()
with OpenBar():
    campaign = model.Campaign.new(name="benchmark")
    db.session.flush()
    scope = model.CampaignScope.new(name="benchmark", campaign_id=campaign.id)
    db.session.flush()
    for name in text.partition("\n")[0].split(",")[1:]:
        model.Timeseries.new(name=name, campaign_id=campaign.id, campaign_scope_id=scope.id)
    db.session.commit()
    start = time.perf_counter()
    tsdcsvio.import_csv(text, model.TimeseriesDataState.get(name="Raw").first(), campaign)
    db.session.commit()
print(time.perf_counter() - start)
