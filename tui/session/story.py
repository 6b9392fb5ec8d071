"""What is happening, in a sentence or two."""

from cutstock.formats import samples
from cutstock.model.instance import Instance
from cutstock.model.text import counted
from cutstock.render.figures import has_prices
from cutstock.render.run_figures import ENDINGS, Line, objective_name, show_value
from cutstock.running.events import Event, has_ended
from cutstock.running.history import History
from cutstock.running.run import State
from tui.session.comparing import comparison_story
from tui.session.session import Session

REPORT = "seven-customers"


_REMEDIES = {
    "pieces": "In the Order pane, press a to add one or l to type several, or paste rows from a spreadsheet.",
    "stock": "In the Order pane, press ] to reach the stock, and a to add some.",
}
_PLAN_IS_KEPT = "The best plan is kept: e exports it."
_TO_SEE_MORE = (
    "The first plan needed no search. To see one, choose another solver (1-6) or open a harder order (o)."
)


def story(session: Session, for_workshop: bool = False) -> Line:
    """A workshop wants only its plan, so it isn't told how to see more of a search."""
    recording = session.recording
    history = session.history
    frame = session.frame
    if session.refusal:
        return "Can't run:", "bad", session.refusal
    if session.order is None:
        lacks = session.order_lacks or "pieces"
        return f"The order has no {lacks} yet.", "warning", _REMEDIES[lacks]
    if session.stale:
        return "Out of date:", "warning", "the order has changed since this run. Press r to begin anew."
    if session.worker and session.worker.compiling:
        rest = "This happens only once. The clock is stopped meanwhile, and keys still work."
        return "Compiling the solver.", "warning", rest
    if recording and session.racing and session.picked_racer is None:
        return comparison_story(session, recording)
    if history and history.failure and not session.tape:
        has_plan = frame and frame.event.best is not None
        return "Failed:", "bad", f"{history.failure} {_PLAN_IS_KEPT}" if has_plan else history.failure
    if history and session.racing and not frame:
        return f"{history.name}:", "accent", "This seed hasn't been run."
    if not (recording and history and frame):
        return "Goal:", "accent", f"{goal(session.order)} Loading the solver."
    if session.state is State.READY and not session.racing:
        offer = ", or G for a guided tour" if recording.instance.name == samples.DEFAULT else ""
        return "Goal:", "accent", f"{goal(recording.instance)} Press space to start{offer}."

    sentence = frame.inside.sentence if frame.inside else ""
    if sentence and len(recording.problems) > 1:
        sentence = f"{frame.event.material or 'No material'}: {sentence}"
    is_over = has_ended(frame) and history.final_state is not None if session.racing else session.finished
    if not is_over:
        return f"{history.name}:" if session.racing else "", "accent", sentence
    lead, ink, rest = _why_it_ended(recording.instance, history, frame.event, sentence)
    if not frame.event.iteration and not for_workshop and not session.racing and ink != "bad":
        rest = f"{rest} {_TO_SEE_MORE}"
    return f"{history.name}: {lead}" if session.racing else lead, ink, rest


def goal(instance: Instance) -> str:
    if instance.columns:
        columns = counted(instance.columns, "column")
        return f"stack the pieces in {columns}, and keep the highest column as low as you can."
    if has_prices(instance):
        return "cut all the pieces from the stock, at the least cost."
    return "cut all the pieces from as little stock as you can."


def _why_it_ended(instance: Instance, history: History, event: Event, last_sentence: str) -> Line:
    plan = event.plan
    if plan and plan.uncut:
        return "Short of stock.", "bad", " ".join(plan.notes)
    if history.final_state is State.OPTIMAL:
        limit = f"the {objective_name(instance)} below {show_value(instance, event.best)}"
        return "Proved optimal.", "good", f"No plan can bring {limit}. Press e to export this one."
    lead = ENDINGS[history.stop or "stopped"].sentence
    if history.stop == "local-optimum":
        return lead, "warning", last_sentence or "The solver has no more moves to try."
    return lead, "warning", " ".join([*(plan.notes if plan else ()), _PLAN_IS_KEPT])
