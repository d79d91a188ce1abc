"""Answers /studies on a server that has just started. app.py forwards it to Compare."""

from pages.shared.frame.routing import route_through_app

route_through_app()
