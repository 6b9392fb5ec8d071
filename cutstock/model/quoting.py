"""Commands that a message suggests, written so that the user's shell takes them as they are."""

import re
import shlex
import sys

# cmd.exe obeys these unless they are in double quotes, and list2cmdline quotes only for spaces.
_CMD_OPERATORS = re.compile(r"[&|<>^()]")


def command_line(*words: str) -> str:
    """Join the words of a command or an option, with the quotes that this system's shell needs."""
    if sys.platform == "win32":
        return " ".join(map(_quoted_for_cmd, words))
    return shlex.join(words)


def _quoted_for_cmd(word: str) -> str:
    from subprocess import list2cmdline

    quoted = list2cmdline([word])
    if _CMD_OPERATORS.search(word) and not quoted.startswith('"'):
        return f'"{quoted}"'
    return quoted
