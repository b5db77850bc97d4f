"""Child processes, with limits on what they use and an account of what they used."""

import os
import resource
import select
import shlex
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

# Limits count CPU seconds, so that a busy machine does not change a verdict. The wall clock
# only ends a deadlock, and the file size only ends a miscompiled loop that prints.
TOOL_SECONDS = 1800
WALL_SECONDS_PER_CPU_SECOND = 60
FILE_BYTES = 512 << 20


class BenchError(Exception):
    """A step did not work. The message says which, and is meant for the user."""


@dataclass(frozen=True)
class Finished:
    """A process that has ended. `status` is negative if a signal ended it."""

    command: Command
    status: int
    stdout: str
    stderr: str
    cpu_seconds: float
    peak_bytes: int

    @property
    def out_of_time(self) -> bool:
        return self.status == -signal.SIGXCPU

    def complaint(self) -> str:
        """How it ended, its command line and the start of its diagnostics."""
        ending = signal.strsignal(-self.status) if self.status < 0 else f"exit status {self.status}"
        diagnostics = [line[:300] for line in self.stderr.splitlines()[:12]]
        return "\n".join([f"{ending}: {shell_line(self.command)}", *diagnostics])


def shell_line(command: Command) -> str:
    return shlex.join(map(str, command))


def attempt(
    command: Command,
    *,
    seconds: int = TOOL_SECONDS,
    memory_bytes: int | None = None,
    cwd: Path | None = None,
) -> Finished:
    """Run `command` for at most `seconds` of CPU time, however it ends."""
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        try:
            child = subprocess.Popen(
                command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr
            )
        except OSError as error:
            raise BenchError(f"cannot run {command[0]}: {error.strerror}") from error
        if memory_bytes:
            resource.prlimit(child.pid, resource.RLIMIT_AS, (memory_bytes, memory_bytes))
        usage = _supervise(child, seconds)
        stdout.seek(0)
        stderr.seek(0)
        return Finished(
            command,
            child.returncode,
            stdout.read().decode(errors="backslashreplace"),
            stderr.read().decode(errors="backslashreplace"),
            cpu_seconds=usage.ru_utime + usage.ru_stime,
            peak_bytes=usage.ru_maxrss * 1024,
        )


def run(command: Command, *, seconds: int = TOOL_SECONDS, cwd: Path | None = None) -> Finished:
    """Like `attempt`, but the command must succeed."""
    finished = attempt(command, seconds=seconds, cwd=cwd)
    if finished.status != 0:
        raise BenchError(finished.complaint())
    return finished


def _supervise(child: subprocess.Popen[bytes], seconds: int) -> resource.struct_rusage:
    resource.prlimit(child.pid, resource.RLIMIT_CPU, (seconds, seconds + 5))
    resource.prlimit(child.pid, resource.RLIMIT_FSIZE, (FILE_BYTES, FILE_BYTES))
    resource.prlimit(child.pid, resource.RLIMIT_CORE, (0, 0))
    with os.fdopen(os.pidfd_open(child.pid)) as handle:
        ended, _, _ = select.select([handle], [], [], seconds * WALL_SECONDS_PER_CPU_SECOND)
    if not ended:
        os.kill(child.pid, signal.SIGKILL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    return usage
