"""LLVM's own lists of attributes and metadata kinds, read from its installed headers."""

import functools
import re
from pathlib import Path

from harness.process import run


def _header(name: str) -> str:
    include = run(["llvm-config-22", "--includedir"]).stdout.strip()
    return (Path(include) / "llvm/IR" / name).read_text()


@functools.cache
def attributes() -> dict[str, str]:
    """Each attribute's properties, such as `ParamAttr`. A string attribute's name is in quotes."""
    found = re.findall(
        r'^def \w+\s*:\s*(\w+)Attr<"([^"]+)"(.*?)>;', _header("Attributes.td"), re.M | re.S
    )
    return {
        f'"{name}"' if "Str" in kind else name: "FnAttr" if "Str" in kind else properties
        for kind, name, properties in found
    }


def metadata_kinds() -> list[str]:
    pattern = r'^LLVM_FIXED_MD_KIND\(\w+,\s*"([^"]+)"'
    return [f"!{name}" for name in re.findall(pattern, _header("FixedMetadataKinds.def"), re.M)]
