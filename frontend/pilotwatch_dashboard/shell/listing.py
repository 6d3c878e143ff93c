"""Every page, in the order of its link or tab."""

from pilotwatch_dashboard.pages.assets.page import PAGE as ASSETS
from pilotwatch_dashboard.pages.catalogue.page import PAGE as CATALOGUE
from pilotwatch_dashboard.pages.duration.page import PAGE as DURATION
from pilotwatch_dashboard.pages.findings.page import PAGE as FINDINGS
from pilotwatch_dashboard.pages.flexibility.page import PAGE as FLEXIBILITY
from pilotwatch_dashboard.pages.logbook.page import PAGE as LOGBOOK
from pilotwatch_dashboard.pages.new_site.page import PAGE as NEW_SITE
from pilotwatch_dashboard.pages.overview.page import PAGE as OVERVIEW
from pilotwatch_dashboard.pages.patterns.page import PAGE as PATTERNS
from pilotwatch_dashboard.pages.portfolio.page import PAGE as PORTFOLIO
from pilotwatch_dashboard.pages.quality.page import PAGE as QUALITY
from pilotwatch_dashboard.pages.ratings.page import PAGE as RATINGS
from pilotwatch_dashboard.pages.reports.page import PAGE as REPORTS
from pilotwatch_dashboard.pages.savings.page import PAGE as SAVINGS
from pilotwatch_dashboard.pages.series.page import PAGE as SERIES
from pilotwatch_dashboard.pages.setup.page import PAGE as SETUP
from pilotwatch_dashboard.pages.trends.page import PAGE as TRENDS
from pilotwatch_dashboard.pages.users.page import PAGE as USERS
from pilotwatch_dashboard.pages.worksheet.page import PAGE as WORKSHEET

PAGES = {page.path: page for page in (PORTFOLIO, NEW_SITE, RATINGS, USERS, WORKSHEET)}
# By the question that they answer.
GROUPS = {
    "Overview": (OVERVIEW,),  # how is it doing?
    "Explore": (TRENDS, SERIES, PATTERNS, DURATION, LOGBOOK),  # what happened, and when?
    "Plant": (FINDINGS, ASSETS),  # is the equipment working as it should?
    "Results": (SAVINGS, FLEXIBILITY),  # what did it achieve?
    "Data": (QUALITY, CATALOGUE),  # can I trust it, and what is missing?
    "Reports": (REPORTS,),
    "Set-up": (SETUP,),
}
TABS = {tab.path: tab for tabs in GROUPS.values() for tab in tabs}
