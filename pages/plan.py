from pages.shared import charts
from pages.shared.gantt import plan_figure
from pages.shared.header import page_header
from pages.shared.workspace import workspace

ws = workspace()
page_header("Plan")
charts.show(plan_figure(ws.scenario, {"Current": ws.plan}, {"Current": ws.present.flow}))
