"""The scripts that put an environment first on a shell's PATH."""

import os
import shlex

# The prompt names a variable rather than holding its text, since a shell runs the commands in a prompt.
_SH = """\
# Use this with ". bin/activate", in sh, bash or zsh.

if [ "$(command -v deactivate)" = deactivate ]; then deactivate; fi

deactivate() {{
    PATH="$_OLD_VIRTUAL_PATH"
    if [ -n "${{_OLD_VIRTUAL_PS1+set}}" ]; then PS1="$_OLD_VIRTUAL_PS1"; fi
    unset VIRTUAL_ENV VIRTUAL_ENV_PROMPT _OLD_VIRTUAL_PATH _OLD_VIRTUAL_PS1
    unset -f deactivate
    hash -r 2>/dev/null || true
}}

export VIRTUAL_ENV={root}
export VIRTUAL_ENV_PROMPT={prompt}
_OLD_VIRTUAL_PATH="$PATH"
export PATH={scripts}":$PATH"
if [ -z "${{VIRTUAL_ENV_DISABLE_PROMPT-}}" ]; then
    _OLD_VIRTUAL_PS1="${{PS1-}}"
    if [ -n "${{ZSH_VERSION-}}" ] && ! [[ -o prompt_subst ]]; then
        PS1="($VIRTUAL_ENV_PROMPT) ${{PS1-}}"
    else
        PS1='($VIRTUAL_ENV_PROMPT) '"${{PS1-}}"
    fi
fi
hash -r 2>/dev/null || true
"""

_FISH = """\
# Use this with "source bin/activate.fish".

if functions -q deactivate; deactivate; end

function deactivate
    set -gx PATH $_OLD_VIRTUAL_PATH
    if functions -q _old_fish_prompt
        functions -e fish_prompt
        functions -c _old_fish_prompt fish_prompt
        functions -e _old_fish_prompt
    end
    set -e VIRTUAL_ENV
    set -e VIRTUAL_ENV_PROMPT
    set -e _OLD_VIRTUAL_PATH
    functions -e deactivate
end

set -gx VIRTUAL_ENV {root}
set -gx VIRTUAL_ENV_PROMPT {prompt}
set -g _OLD_VIRTUAL_PATH $PATH
set -gx PATH {scripts} $PATH
if test -z "$VIRTUAL_ENV_DISABLE_PROMPT"; and functions -q fish_prompt
    functions -c fish_prompt _old_fish_prompt
    function fish_prompt
        set -l rest (_old_fish_prompt | string collect)
        printf '(%s) %s' $VIRTUAL_ENV_PROMPT $rest
    end
end
"""

# These find the environment from their own place, so nothing has to be quoted.
_WINDOWS = {
    "activate.bat": """\
@if defined _OLD_VIRTUAL_PATH call "%~dp0deactivate.bat"
@for %%f in ("%~dp0..") do @set "VIRTUAL_ENV=%%~ff"
@set "_OLD_VIRTUAL_PATH=%PATH%"
@set "PATH=%VIRTUAL_ENV%\\Scripts;%PATH%"
""",
    "deactivate.bat": """\
@if defined _OLD_VIRTUAL_PATH set "PATH=%_OLD_VIRTUAL_PATH%"
@set _OLD_VIRTUAL_PATH=
@set VIRTUAL_ENV=
""",
}


def _quote_for_fish(text):
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def scripts(context):
    """Return the text of each script, by its name."""
    values = {"root": context.env_dir, "scripts": context.bin_path, "prompt": context.prompt}

    def fill(template, quote):
        return template.format_map({name: quote(value) for name, value in values.items()})

    if os.name == "nt":
        return _WINDOWS
    return {"activate": fill(_SH, shlex.quote), "activate.fish": fill(_FISH, _quote_for_fish)}
