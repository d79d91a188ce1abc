"""Makes Streamlit deal with what the user does in order, and finish each thing that it begins.

Left to itself, Streamlit abandons a run of the script as soon as the user does anything else. That
can be half way through a callback, with an edit saved but not yet noted, or before a click has been
looked at. Here the next request waits its turn, and only the drawing of a page is ever cut short.
This needs `fastReruns = false`, in .streamlit/config.toml, which keeps a tab's runs on one thread.
"""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from solver.internals import using_internals

with using_internals("streamlit"):
    from streamlit.runtime.scriptrunner import get_script_run_ctx, script_runner
    from streamlit.runtime.scriptrunner_utils.script_requests import (
        RerunData,
        ScriptRequest,
        ScriptRequests,
        ScriptRequestType,
    )


class _ScriptThread(threading.local):
    is_held = False


_thread = _ScriptThread()


def take_requests_in_order() -> None:
    """Give Streamlit our queue in place of its own, from the next run of the script onwards."""
    script_runner.ScriptRequests = RequestsInOrder  # type: ignore[misc]


def hold_requests(is_held: bool) -> None:
    """While held, the user's next request waits. The script's own `st.rerun` still acts at once."""
    _thread.is_held = is_held


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Let a change that is made while a page is being drawn finish. Callbacks always do."""
    before, _thread.is_held = _thread.is_held, True
    try:
        yield
    finally:
        _thread.is_held = before


class RequestsInOrder(ScriptRequests):
    """One tab's requests to run the script. They queue here until Streamlit may act on them."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: deque[RerunData] = deque()
        self._turn = threading.Lock()
        self._page = ""  # the last one asked for, by the user or the script

    def request_rerun(self, new_data: RerunData) -> bool:
        if not new_data.is_auto_rerun:
            self._page = new_data.page_script_hash
        if new_data.widget_states is None:  # the script's own
            return super().request_rerun(new_data)
        with self._turn:
            if self._state is ScriptRequestType.STOP:
                return False
            # A timer will ask again.
            if not (new_data.is_auto_rerun and any(not r.is_auto_rerun for r in self._waiting)):
                self._waiting.append(new_data)
            return True

    def request_stop(self) -> None:
        """Stop, unless the user's input is waiting: an edit must survive the closing of its tab."""
        with self._turn:
            if all(request.is_auto_rerun for request in self._waiting):
                self._waiting.clear()
                super().request_stop()

    def on_scriptrunner_yield(self) -> ScriptRequest | None:
        context = get_script_run_ctx(suppress_warning=True)
        if context is not None and not context.has_script_started:  # callbacks are running
            return None
        if self._waiting and not _thread.is_held:
            with self._turn:
                self._take_waiting()
        return super().on_scriptrunner_yield()

    def on_scriptrunner_ready(self) -> ScriptRequest:
        _thread.is_held = False
        with self._turn:
            self._take_waiting()
            return super().on_scriptrunner_ready()

    def _take_waiting(self) -> None:
        while self._waiting and self._can_join(self._waiting[0]):
            request = self._waiting.popleft()
            # The timer of a page that has been left would blank the new one.
            if not request.is_auto_rerun or self._page in ("", request.page_script_hash):
                super().request_rerun(request)

    def _can_join(self, later: RerunData) -> bool:
        """Whether Streamlit may merge this request with the one that it already holds.

        A merge keeps only the later request's fields. So a click would act on values typed after
        it, and an edit would be lost to a request for another page.
        """
        if self._state is not ScriptRequestType.RERUN:
            return True
        earlier = self._rerun_data
        fields = earlier.widget_states.widgets if earlier.widget_states else ()
        has_click = any(field.trigger_value or field.json_trigger_value for field in fields)
        return not has_click and earlier.page_script_hash in ("", later.page_script_hash)
