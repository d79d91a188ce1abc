"""The panel beside the drawing, from the keyboard and without a browser."""

import pytest

from solver import Job, Stockpile, evaluate
from solver.samples import load_sample
from solver.storage import Store
from tests.port import PORT

TOY = load_sample("toy")


class NetworkPage:
    def __init__(self, app, scenario, plan=None):
        Store().add(scenario, plan)
        self.app = app.run().switch_page("pages/network/page.py")
        self.task = "Outages"
        self.run()

    def run(self):
        self.app.session_state["network_task"] = self.task  # AppTest cannot click a tab
        assert not self.app.run().exception, self.app.exception[0].stack_trace
        return self

    def pick(self, picked, task="Outages"):
        self.task = task
        self.app.selectbox("network_picker").set_value(picked)
        return self.run()

    def field(self, label, form):
        fields = (*self.app.text_input, *self.app.number_input, *self.app.checkbox, *self.app.radio)
        return next(f for f in fields if f.label.startswith(label) and form in f.key)

    def enter(self, form, **values):
        for label, value in values.items():
            self.field(label.replace("_", " "), form).set_value(value)
            self.run()
        return self

    def press(self, label):
        next(button for button in self.app.button if button.label.startswith(label)).click()
        return self.run()

    def add(self, name, tail, head, capacity, **more):
        values = {"Name": name, "Takes": tail, "Brings": head, "Capacity": capacity}
        self.enter("add", **values, **more)
        next(button for button in self.app.button if button.label == "Add").click()
        return self.run()

    @property
    def saved(self):
        store = Store()
        return store.load(store.entry(self.app.session_state["workspace"].id).revision)

    @property
    def error(self):
        return self.app.error[0].value.replace("\\", "")

    @property
    def notice(self):
        return self.app.toast[0].value

    @property
    def warning(self):
        return " ".join(text.value for text in self.app.markdown if "Check the chain" in text.value)


def test_outages_have_the_dates_of_the_proposed_plan(app):
    job = TOY.jobs[0]
    page = NetworkPage(app, TOY, {job.name: job.latest_start}).pick(f"machine:{job.arcs[0]}")
    assert job.latest_start != job.current_start
    assert f"**period {job.latest_start}**" in page.app.radio("network_outage").options[0]


def test_a_capacity_shows_its_worth_before_it_is_saved(app):
    page = (
        NetworkPage(app, TOY)
        .pick("machine:Ship loader", "Capacity")
        .enter("machine:", Capacity=5.0)
    )
    shown = page.app.metric[0]
    assert page.saved == TOY
    lost = evaluate(TOY).total_flow - evaluate(page.press("Save capacity").saved).total_flow
    assert (shown.label, shown.value) == ("Throughput lost", f"{lost:g}")
    assert lost > 0


def test_a_pile_is_resized_added_and_removed(app):
    page = NetworkPage(app, PORT).pick("place:pad", "Capacity").enter("place:", Capacity=5.0)
    assert "below the minimum" in page.error
    page.enter("place:", Minimum=1.0).press("Save capacity")
    assert [(pile.minimum, pile.capacity) for pile in page.saved.stockpiles] == [(1, 5)]
    assert page.press("Remove stockpile").saved.stockpiles == ()
    page.enter("place:", Capacity=9.0).press("Add stockpile")
    assert page.saved.stockpiles == (Stockpile("pad", 9),)


@pytest.mark.parametrize(
    ("entered", "message"),
    [
        (("", "Port", "", None), "Give it a name; say where it brings the coal to; give it a cap"),
        (("rail LINE", "Mine", "Port", 1.0), "already a machine called 'Rail line'"),
        (("a|b", "Mine", "Port", 1.0), "cannot hold '|'"),
        (("Loop", "Port", " port ", 1.0), "a different place"),
        (("Huge", "Mine", "Port", 1e30), "must be 0 or lie between"),
    ],
)
def test_a_bad_machine_is_explained_and_stays_in_the_form(app, entered, message):
    page = NetworkPage(app, TOY).add(*entered)
    assert message in page.error
    assert page.saved == TOY
    fields = ("Name", "Takes", "Brings", "Capacity")
    assert tuple(page.field(label, "add").value for label in fields) == entered


def test_a_misspelt_place_is_pointed_out(app):
    page = NetworkPage(app, TOY).add("Dumper C", "port", "Stokyard", 4.0)
    assert page.saved.arc("Dumper C").tail == "Port"
    assert page.run().warning.endswith("now counts as a ship. Did you mean 'Stockyard'?")
    assert page.add("Branch", "Mine 2", "Port", 4.0).notice.endswith("it counts as a mine.")


def test_a_pile_at_the_end_waits_for_the_chain_to_go_on_even_after_undo(app):
    page = NetworkPage(app, TOY).add("Stacker", "Port", "Pad", 4.0, It_stacks=True, Holds=50.0)
    assert page.saved.stockpiles == ()
    page.add("Slip", "Pad", "Ship", 4.0).press("Undo").add("Reclaimer", "Pad", "Ship", 4.0)
    assert (page.saved.stockpiles, page.saved.sinks) == ((Stockpile("Pad", 50),), ("Ship",))


def test_a_machine_is_renamed_reconnected_and_removed(app):
    page = NetworkPage(app, TOY).pick("machine:Dumper A", "Edit")
    page.enter("machine:", Name="Bypass", Brings="Ship").press("Save changes")
    assert page.saved.arc("Bypass").head == "Ship"
    assert page.saved.job("Overhaul A").arcs == ("Bypass",)
    assert page.app.selectbox("network_picker").value == "machine:Bypass"
    assert not page.press("Remove, with 1 job").saved.has_job("Overhaul A")
    assert page.app.selectbox("network_picker").value is None


def test_a_place_is_renamed_and_made_a_mine(app):
    page = NetworkPage(app, TOY).pick("place:Port", "Edit")
    page.enter("place:", Name="Pit", It_is="Mine").press("Save changes")
    assert page.saved.sources == ("Mine", "Pit")
    page.pick("place:Ship", "Edit").enter("place:", It_is="On the way").press("Save changes")
    assert "the only ship" in page.error


@pytest.mark.parametrize("task", ["Capacity", "Breakdown"])
def test_everything_can_be_picked_and_trying_saves_nothing(app, task):
    page = NetworkPage(app, PORT)
    for picked in (f"machine:{PORT.arcs[0].name}", *(f"place:{node}" for node in PORT.nodes)):
        assert not page.pick(picked, task).app.error
    assert page.saved == PORT


def test_a_pile_at_the_end_outlasts_undo_redo_and_a_reload(app):
    page = NetworkPage(app, TOY).add("Stacker", "Port", "Pad", 4.0, It_stacks=True, Holds=50.0)
    page.press("Undo").press("Redo")
    for key in [key for key in app.session_state if key.startswith("network_focus")]:
        del app.session_state[key]
    assert page.run().add("Loader", "Pad", "Ship", 4.0).saved.stockpiles == (Stockpile("Pad", 50),)
    assert page.saved.stockpiles_to_be == ()


def test_a_slip_that_makes_a_mine_is_warned_of_until_it_is_undone_or_confirmed(app):
    page = NetworkPage(app, TOY).pick("machine:Ship loader", "Edit")
    page.enter("machine:", Takes="Stckyard").press("Save changes")
    assert "The chain has split" in page.run().warning
    assert "a mine, with no end of coal. Did you mean 'Stockyard'?" in page.warning
    assert not page.press("Undo").warning
    assert page.press("Redo").warning
    assert not page.press("Keep the chain").warning


def test_removing_the_only_way_in_is_warned_of_but_carrying_a_chain_on_is_not(app):
    page = NetworkPage(app, TOY).add("Tug", "Ship", "Sea", 9.0)
    assert not page.warning
    page.pick("machine:Rail line", "Edit").press("Remove")
    assert "'Port' now counts as a mine" in page.warning


def test_a_breakdown_follows_the_time_shown_and_names_its_share(app):
    page = NetworkPage(app, TOY).pick("machine:Dumper A", "Breakdown")
    focus = app.session_state[f"network_focus_{app.session_state['workspace'].id}"]
    focus.period = 7
    assert page.run().field("From", "machine:").value == 7
    page.enter("machine:", From=9, Capacity_lost=40)
    assert focus.period == 9
    assert page.press("Keep this breakdown").notice == "Saved: Dumper A 40% slower for 1 period."
    assert page.saved.job("Breakdown 1").current_start == 9


def test_a_planned_outage_is_added_to_the_chosen_machine_and_keeps_the_proposal(app):
    page = NetworkPage(app, TOY, {"Track repair": 5}).pick("machine:Dumper A")
    app.toggle[0].set_value(True)
    page.run().enter("planned", Job="Overhaul B", From=2, For=3, It_may=4)
    assert "already a job called 'Overhaul B'" in page.error
    job = page.enter("planned", Job="Painting").press("Add this outage").saved.job("Painting")
    assert job == Job("Painting", ("Dumper A",), 3, 1, 6, planned_start=2)
    assert app.session_state["workspace"].plan["Track repair"] == 5


def test_a_change_that_is_worth_nothing_is_not_called_a_loss(app):
    page = NetworkPage(app, TOY).pick("machine:Rail line", "Capacity")
    shown = page.enter("machine:", Capacity=99.0).app.metric[0]
    assert (shown.label, shown.value) == ("Throughput", "No change")
