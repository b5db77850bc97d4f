#!/usr/bin/env python3
"""Run the commands of the README, of each page in docs/, and of `pegopt --help`.

They run in one shell and one scratch folder, in the order of the README's links, as for a reader
who goes through the manual. The first line of a block says what is done with it:

  ```sh         Each command must succeed.
  ```console    Each `$ command` must print the lines below it. Spacing and numbers with a decimal
                point may differ, and a line `...` stands for any lines. `$ cat FILE` creates the
                file, unless the repository has it.
  ```sh long    Builds and measurements, which run only with --long. Without it, the shell must
                accept the block, each program must exist, and the project's own must take each
                option. The same goes for `console long`.
"""

import argparse
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "target/release"
SECONDS = 900
BLOCK = re.compile(r"^( *)```(.*)\n((?:.*\n)*?)\1```$", re.MULTILINE)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


@dataclass(frozen=True)
class Step:
    place: str
    command: str
    output: str | None = None
    long: bool = False


def pages() -> list[Path]:
    readme = ROOT / "README.md"
    linked = re.findall(r"^\| \[.*?\]\((docs/.*?\.md)\)", readme.read_text(), re.MULTILINE)
    found = [ROOT / name for name in linked]
    if unlisted := set(ROOT.glob("docs/**/*.md")) - set(found):
        sys.exit(f"the README's table does not list {min(unlisted).relative_to(ROOT)}")
    return [readme, *found]


def page_steps(page: Path) -> Iterator[Step]:
    text = page.read_text()
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start()) + 1
        place, body = f"{page.relative_to(ROOT)}:{line}", block[3]
        language, *marks = block[2].split() or [""]
        if language in ("", "bash", "shell") or marks not in ([], ["long"]):
            sys.exit(f"{place}: start a block with sh, console, or a language that is no shell's")
        if language == "sh":
            yield Step(place, body, long=bool(marks))
        elif language == "console":
            if not body.startswith("$ "):
                sys.exit(f"{place}: a console block starts with `$ `")
            for command, output in COMMAND.findall(body):
                yield Step(place, command, output, long=bool(marks))


def help_text(*command: str | Path) -> str:
    return subprocess.run([*command, "--help"], capture_output=True, text=True, check=False).stdout


def section(text: str, title: str) -> list[str]:
    return text.partition(f"\n{title}:\n")[2].partition("\n\n")[0].splitlines()


def help_steps(*words: str) -> Iterator[Step]:
    text = help_text(BUILD / "pegopt", *words)
    for example in section(text, "Examples"):
        yield Step(" ".join(["pegopt", *words, "--help"]), example.strip())
    for line in section(text, "Commands"):
        if (name := line.split()[0]) != "help":
            yield from help_steps(*words, name)


def faults_without_running(step: Step) -> Iterator[str]:
    syntax = subprocess.run(["bash", "-n", "-c", step.command], capture_output=True, check=False)
    if syntax.returncode != 0:
        yield syntax.stderr.decode()
        return
    for line in step.command.replace("\\\n", " ").splitlines():
        words = [word for word in shlex.split(line, comments=True) if not re.match(r"\w+=", word)]
        if not words:
            continue
        name, *arguments = words
        own = BUILD / name if name == "pegopt" else ROOT / name
        if not os.access(own, os.X_OK):
            if (
                subprocess.run(["bash", "-c", 'hash "$0"', name], check=False).returncode
                or "/" in name
            ):
                yield f"there is no program {name}"
            continue
        if own.suffix == ".py" or own.name == "pegopt":
            commands = [word for word in arguments[:2] if word.isalpha()]
            known = "".join(help_text(own, *commands[:count]) for count in range(len(commands) + 1))
        else:
            known = own.read_text()
        for option in (word.partition("=")[0] for word in arguments if word.startswith("--")):
            if not re.search(rf"{re.escape(option)}(?![\w-])", known):
                yield f"{name} has no option {option}"


def matches(shown: str, printed: str) -> bool:
    def lines(text: str) -> list[str]:
        masked = re.sub(r"\d+\.\d+", "0.0", text)
        return [" ".join(line.split()) + "\n" for line in masked.splitlines() if line.strip()]

    parts = (r"(?:.*\n)*" if line == "...\n" else re.escape(line) for line in lines(shown))
    return re.fullmatch("".join(parts), "".join(lines(printed))) is not None


def creates_file(step: Step) -> str | None:
    found = re.fullmatch(r"cat ([\w./-]+)", step.command)
    return found[1] if found and step.output and not (ROOT / found[1]).exists() else None


def shell_script(steps: list[Step], results: Path) -> str:
    lines = ["set -o pipefail"]
    for index, step in enumerate(steps):
        output, failures = (shlex.quote(f"{results}/{index}.{kind}") for kind in ("out", "failed"))
        if name := creates_file(step):
            lines.append(f"printf %s {shlex.quote(step.output or '')} > {name}")
        note = shlex.quote(f'echo "status $?: $BASH_COMMAND" >> {failures}')
        lines += [f"trap {note} ERR", "{", step.command, f"}} > {output} 2>&1"]
        # The trap misses a failure before `&&`.
        lines.append("test $? = 0")
    return "\n".join(lines)


def lay_out(folder: Path, long: bool) -> None:
    """Only a clone is safe to build in. Otherwise links will do, but for what examples write to."""
    if long:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        return
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / "target").mkdir()
    (folder / "target/release").symlink_to(BUILD)
    listing = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    for name in {Path(file).parts[0] for file in listing if "/" in file} - {"examples"}:
        (folder / name).symlink_to(ROOT / name)


def faults_when_run(steps: list[Step], long: bool) -> Iterator[tuple[Step, str]]:
    with tempfile.TemporaryDirectory() as scratch:
        results, folder = Path(scratch), Path(scratch, "pegopt")
        lay_out(folder, long)
        (results / "script").write_text(shell_script(steps, results))
        homes = {"CARGO_HOME": ".cargo", "RUSTUP_HOME": ".rustup"}
        environment = {name: str(Path.home() / home) for name, home in homes.items()}
        # What the manual installs goes to the scratch folder.
        environment |= {**os.environ, "HOME": scratch, "CARGO_INSTALL_ROOT": scratch}
        with subprocess.Popen(
            ["bash", results / "script"],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        ) as shell:
            try:
                shell.wait(None if long else SECONDS)
            except (subprocess.TimeoutExpired, KeyboardInterrupt):
                os.killpg(shell.pid, signal.SIGKILL)
                (results / "stopped").touch()
        for index, step in enumerate(steps):
            output, failures = results / f"{index}.out", results / f"{index}.failed"
            is_last = not (results / f"{index + 1}.out").exists()
            if is_last and (index + 1 < len(steps) or (results / "stopped").exists()):
                yield step, "the shell ended here, or ran out of time"
                return
            printed = output.read_text(errors="replace")
            if step.output is None and failures.exists():
                yield step, failures.read_text() + printed
            elif step.output is not None and not matches(step.output, printed):
                yield step, f"the page shows:\n{step.output}and it prints:\n{printed}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--long", action="store_true", help="run long blocks too, in a clone")
    long = parser.parse_args().long
    steps = [*(step for page in pages() for step in page_steps(page)), *help_steps()]
    run = [step for step in steps if long or not step.long]
    left = [step for step in steps if step not in run]
    faults = [(step, fault) for step in left for fault in faults_without_running(step)]
    faults += faults_when_run(run, long)
    for step, fault in faults:
        print(f"{step.place}: {step.command.strip()}\n{fault}\n")
    print(f"{len(run)} steps were run, {len(left)} long ones checked; {len(faults)} failed")
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
