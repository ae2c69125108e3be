# SPDX-License-Identifier: GPL-3.0-or-later
"""The man page and the completions that the build makes from the command's help."""

import os
import re

import pytest

from commands import BUILD, execute, softrs_command

# Types a line into an interactive zsh, presses Tab, and prints what the line became.
ZSH = r"""
zmodload zsh/zpty
zpty shell zsh -f
zpty -w shell 'fpath=($PWD $fpath); autoload compinit; compinit -uD; softrs() { echo "ran:$*." }'
zpty -w shell "$1"$'\t'
zpty -r shell line '*ran:[a-z]*.*'
print -r -- $line
"""


@pytest.mark.parametrize("command", ["decode", "ber", "satellite"])
def test_the_man_page_has_every_flag_of_the_help(command):
    page = execute("man", "--warnings", "-E", "ascii", "-l", BUILD / "apps/softrs.1")
    flags = set(re.findall(r"^  (--[a-z-]+)", softrs_command(f"{command} --help").stdout, re.M))
    assert len(flags) > 4 and flags <= set(re.findall(r"--[a-z-]+", page.stdout))
    assert f"softrs {command}" in page.stdout and not page.stderr


@pytest.mark.parametrize("line, offered", [
    ("de", "decode,demo"), ("decode --link goes", "goes-hrit,goes-lrit"),
    ("links fx25-", "fx25-g3ruh"),
    ("decode a.wav --out", "--output,--output-format"), ("ber --code pap", "paper"),
    ("encode --convolutional NASA", r"NASA-DSN,NASA-DSN\ uninverted"), ("decode -o pa", "")])
def test_bash_completes_commands_flags_and_values(line, offered):
    script = ('source "$0"; COMP_WORDS=(softrs "$@"); COMP_CWORD=$#; IFS=,; '
              '_softrs softrs "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[*]}"')
    done = execute("bash", "-c", script, BUILD / "apps/softrs.bash", *line.split())
    assert done.stdout == offered + "\n"


@pytest.mark.parametrize("line, completed", [("enc", "encode"), ("plot --met", "plot --metric"),
                                             ("decode --link aau", "decode --link aausat4")])
def test_zsh_completes_them_too(line, completed, in_tmp):
    (in_tmp / "_softrs").symlink_to(BUILD / "apps/_softrs.zsh")
    done = execute("zsh", "-fc", ZSH, "zsh", f"softrs {line}", env=dict(os.environ, TERM="dumb"))
    assert f"ran:{completed}." in done.stdout
