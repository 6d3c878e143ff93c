"""The carpet and the COP curve."""

from pilotwatch.charts.cop_curve import CopCurve
from pilotwatch.services.readers.charts import DayByHour
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.figures import COLOURS, INK, Figure, axis, dates, figure, plain, scatter


def carpet(answer: DayByHour, title: str) -> Figure:
    unit = plain(words.unit_label(answer["unit"] or "")).replace("%{", "% {")
    by_hour = [[day[hour] and float(f"{day[hour]:.4g}") for day in answer["values"]] for hour in range(24)]
    trace = {
        "type": "heatmap",
        "x": [f"{day} 12:00" for day in answer["dates"]],
        "y": [hour + 0.5 for hour in range(24)],
        "z": by_hour,
        "customdata": [[hour] * len(answer["dates"]) for hour in range(24)],
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": unit}, "thickness": 12},
        "hoverongaps": False,
        "hovertemplate": f"%{{x|%a %e %b %Y}}, from %{{customdata}}:00<br>%{{z}} {unit}<extra></extra>",
    }
    hours = axis("Hour of the day", range=[0, 24], tickvals=list(range(0, 25, 3)), showgrid=False, zeroline=False)
    heading = {"text": plain(title), "x": 0, "xref": "paper", "font": {"size": 13}}
    return figure([trace], title, xaxis=dates(), yaxis=hours, showlegend=False, title=heading)


def cop(answer: CopCurve, title: str) -> Figure:
    days, bins = answer["days"], answer["bins"]
    x, y = [day["outdoor_temperature"] for day in days], [day["value"] for day in days]
    dots = scatter("Each day", x, y, "markers", marker={"color": COLOURS["Measured"], "opacity": 0.4, "size": 6})
    dots["text"] = [f"{words.day(day['from'])}, coverage {words.coverage(day['coverage'])}" for day in days]
    dots["hovertemplate"] = "%{y:.2f} at %{x:.1f} °C<br>%{text}<extra></extra>"

    x, y = [(one["temperature_from"] + one["temperature_to"]) / 2 for one in bins], [one["value"] for one in bins]
    line = scatter("In bins of 2 K, weighted by energy", x, y, "lines+markers", line={"color": INK, "width": 2})
    line["text"] = [
        f"{one['temperature_from']:g} to {one['temperature_to']:g} °C, {one['days']} day(s)" for one in bins
    ]
    line |= {"marker": {"symbol": "diamond", "size": 8}, "hovertemplate": "%{y:.2f}<br>%{text}<extra></extra>"}
    outdoor = axis("The day's mean outdoor temperature (°C)", zeroline=False)
    return figure([dots, line], title, xaxis=outdoor, yaxis=axis(title, rangemode="tozero"))
