"""Take the advice of a refusal as a user would."""

import re
import shlex

_FLAGS = r"((?:--[a-z-]+(?: '[^']*'| (?!if |--)[\w,.:/=-]*[\w,:/=-])?(?: (?=--))?)+)"


def options_of(flags):
    """Flags as keywords."""
    options, words = {}, shlex.split(flags) if isinstance(flags, str) else flags
    for word, following in zip(words, [*words[1:], "--"], strict=False):
        if word.startswith("--"):
            name = word.removeprefix("--").removeprefix("no-").replace("-", "_")
            is_switch = following.startswith("--")
            options[name] = not word.startswith("--no-") if is_switch else following
    return options | {key: int(options[key]) for key in options.keys() & {"skip_lines"}}


def remedies(message, given=None):
    """The options with which to read the file again, for each remedy that `message` offers."""
    given = given or {}
    if dropped := re.search(r"Leave out (--\S+(?: and --\S+)*)", message):
        names = options_of(re.findall(r"--[a-z-]+", dropped[1]))
        return [{name: value for name, value in given.items() if name not in names}]
    return [given | options_of(flags) for flags in re.findall(f"[Pp]ass {_FLAGS}", message)]
