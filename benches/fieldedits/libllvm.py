"""LLVM's parser, verifier and passes, called through its C interface.

Starting `opt` for each of 100,000 small modules would take longer than all the rest of the
campaign.
"""

import contextlib
import ctypes
import functools
from collections.abc import Iterator
from ctypes import byref, c_char_p, c_int, c_size_t, c_void_p

from harness.process import BenchError, run

_RETURN_STATUS = 2  # LLVMReturnStatusAction: the verifier neither prints nor aborts.
_SIGNATURES = {
    "LLVMContextCreate": (c_void_p, []),
    "LLVMContextDispose": (None, [c_void_p]),
    "LLVMCreateMemoryBufferWithMemoryRangeCopy": (c_void_p, [c_char_p, c_size_t, c_char_p]),
    "LLVMParseIRInContext": (c_int, [c_void_p] * 4),
    "LLVMVerifyModule": (c_int, [c_void_p, c_int, c_void_p]),
    "LLVMCreatePassBuilderOptions": (c_void_p, []),
    "LLVMDisposePassBuilderOptions": (None, [c_void_p]),
    "LLVMRunPasses": (c_void_p, [c_void_p, c_char_p, c_void_p, c_void_p]),
    "LLVMPrintModuleToString": (c_void_p, [c_void_p]),
    "LLVMDisposeMessage": (None, [c_void_p]),
}


@functools.cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL(run(["llvm-config-22", "--libdir"]).stdout.strip() + "/libLLVM.so")
    for name, (result, parameters) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, parameters
    return library


@contextlib.contextmanager
def _verified(text: str) -> Iterator[c_void_p | None]:
    """The module that `text` spells, or None if the parser or the verifier rejects it."""
    llvm, data = _library(), text.encode()
    context, module, message = llvm.LLVMContextCreate(), c_void_p(), c_void_p()
    buffer = llvm.LLVMCreateMemoryBufferWithMemoryRangeCopy(data, len(data), b"case")
    try:
        broken = llvm.LLVMParseIRInContext(context, buffer, byref(module), byref(message))
        yield None if broken or llvm.LLVMVerifyModule(module, _RETURN_STATUS, None) else module
    finally:
        llvm.LLVMDisposeMessage(message)
        llvm.LLVMContextDispose(context)


def printed(text: str, passes: str | None = None) -> str | None:
    """The module as LLVM prints it after `passes`, or None if it is not valid IR."""
    llvm = _library()
    with _verified(text) as module:
        if module is None:
            return None
        if passes:
            options = llvm.LLVMCreatePassBuilderOptions()
            error = llvm.LLVMRunPasses(module, passes.encode(), None, options)
            llvm.LLVMDisposePassBuilderOptions(options)
            if error:
                raise BenchError(f"LLVM cannot run the passes {passes}")
        message = llvm.LLVMPrintModuleToString(module)
        result = ctypes.string_at(message).decode()
        llvm.LLVMDisposeMessage(message)
        return result
