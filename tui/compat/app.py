"""Textual's App, with two faults worked around.

1. Textual hands all waiting keys to the focused widget before any of their bindings runs. So over a slow
   link, `12`, Tab, `4` puts 124 in one field. Here each key is handled fully before the next one is.
2. After an exception, Textual prints pages of local variables, and has no public way to prevent that.
"""

import asyncio
from time import monotonic
from typing import TypeVar

from textual import events
from textual.app import App
from textual.message import Message
from textual.message_pump import MessagePump

R = TypeVar("R")

# Waiting has a limit, because a widget that is removed meanwhile never answers.
_LONGEST_WAIT_SECONDS = 2.0


class OrderlyApp(App[R]):
    # The exception that ended the app. The command reports it in one sentence.
    fault: Exception | None = None
    # While a key is being handled, this collects the messages that it causes.
    _caused_by_key: list[Message] | None = None

    def _fatal_error(self) -> None:
        self.fault = self.fault or self._exception
        self._close_messages_no_wait()

    async def on_event(self, event: events.Event) -> None:
        is_new_input = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if not is_new_input or not self.screen_stack:
            return await super().on_event(event)
        await _wait_for_queue(self.screen)
        caused: list[Message] = []
        self._caused_by_key = caused
        try:
            await super().on_event(event)
            await self._wait_for_widgets()
            while caused:
                await self._dispatch_message(caused.pop(0))
                await self._wait_for_widgets()
        finally:
            self._caused_by_key = None

    def post_message(self, message: Message) -> bool:
        """Keep the messages that a key causes out of the queue, where they would wait behind later keys."""
        is_key_bubbling_up = isinstance(message, events.Key) and message.is_forwarded
        is_from_our_widget = type(message).__module__.startswith("tui.") and message.bubble
        if self._caused_by_key is not None and (is_key_bubbling_up or is_from_our_widget):
            self._caused_by_key.append(message)
            return True
        return super().post_message(message)

    def is_between_dialogs(self) -> bool:
        """Return whether a key would now reach the main screen, though it is meant for the dialog to come."""
        return False

    async def _wait_for_widgets(self) -> None:
        """Wait until the focused widget and its parents have handled the key, and any next dialog is up."""
        if self.screen_stack:
            *widgets, _app = (self.focused or self.screen).ancestors_with_self
            for widget in widgets:
                await _wait_for_queue(widget)
        end = monotonic() + _LONGEST_WAIT_SECONDS
        while self.is_between_dialogs() and monotonic() < end:
            await asyncio.sleep(0.001)


async def _wait_for_queue(node: MessagePump) -> None:
    """Wait until a widget has handled the messages that it has now, or has ended."""
    done = asyncio.Event()
    if node.call_later(done.set):
        waiting = asyncio.ensure_future(done.wait())
        await asyncio.wait(
            [waiting, node.task], timeout=_LONGEST_WAIT_SECONDS, return_when=asyncio.FIRST_COMPLETED
        )
        waiting.cancel()
