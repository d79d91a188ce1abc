"""Answers /moves on a server that has just started. The page is moves/page.py."""

from pages.shared.frame.routing import route_through_app

route_through_app()
