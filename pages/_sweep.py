"""Answers /sweep on a server that has just started. app.py forwards it to What-if."""

from pages.shared.frame.routing import route_through_app

route_through_app()
