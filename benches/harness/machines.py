"""The machines that Csmith's programs are built for, and how to link and run for each."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Machine:
    """`flags` go to clang. `linker` lacks only its files, and `emulator` only the program."""

    flags: Sequence[str]
    linker: Sequence[str]
    emulator: Sequence[str]


def _emulated(triple: str, qemu: str) -> Machine:
    flags = [f"--target={triple}"]
    # QEMU starts a static program sooner, and needs no path to the target's libraries for it.
    return Machine(flags, ["clang-22", *flags, "-static", "-fuse-ld=lld"], [qemu])


MACHINES = {
    # For one small object, loading LLVM takes longer than the system's linker does.
    "host": Machine([], ["cc"], []),
    "arm": _emulated("arm-linux-gnueabihf", "qemu-arm"),
    "riscv64": _emulated("riscv64-linux-gnu", "qemu-riscv64"),
}
