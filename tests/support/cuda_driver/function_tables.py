"""Fills the tables of C functions that `cuda.bindings` exports, from which CuPy takes its own."""

import ctypes
import re
import time
import traceback

from support.cuda_driver.errors import DriverError, Status

_new_capsule = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)(
    ("PyCapsule_New", ctypes.pythonapi)
)
_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
# C holds pointers into these, and CuPy still frees memory and streams while Python shuts down.
_kept = []
ctypes.pythonapi.Py_IncRef(ctypes.py_object(_kept))


def fill(driver):
    """Send each function to the driver's method of that name. One with no method fails."""
    from cuda.bindings import cydriver, cyruntime

    for table in (cydriver.__pyx_capi__, cyruntime.__pyx_capi__):
        for name, capsule in table.items():
            # A capsule is named by its function's C signature.
            signature = _capsule_name(capsule)
            result, _, listed = ctypes.string_at(signature).decode()[:-1].partition("(")
            if "GetError" in name:
                method = _explaining(driver, name)
            elif re.search("CUresult|cudaError", result):
                method = _guarded(driver, name)
            else:
                continue
            kinds = [_ctype(each.strip()) for each in listed.split(",") if each not in ("", "void")]
            callback = ctypes.CFUNCTYPE(ctypes.c_size_t, *kinds)(method)
            _kept.extend([capsule, callback])
            table[name] = _new_capsule(ctypes.cast(callback, ctypes.c_void_p), signature, None)


def _ctype(declared):
    """Return a type that reads a parameter as a number. Pointers and handles fill a whole word."""
    is_narrow = re.fullmatch(r"(unsigned )?int|enum \w+|CUdevice|CUresult|cudaError_t", declared)
    return ctypes.c_int if is_narrow else ctypes.c_size_t


def _guarded(driver, name):
    def missing(*_):
        raise DriverError(Status.NOT_SUPPORTED, "the mock lacks this function")

    method = getattr(driver, re.sub(r"_v\d$", "", name), missing)

    def call(*arguments):
        started = time.perf_counter()
        # ctypes would print an exception, and then return nonsense.
        try:
            return method(*arguments) or Status.SUCCESS
        except DriverError as error:
            driver.faults.append(f"{name}: {error}")
            return error.status
        except Exception:
            driver.faults.append(traceback.format_exc())
            return Status.UNKNOWN
        finally:
            driver.own_seconds += time.perf_counter() - started

    return call


def _explaining(driver, name):
    def explain(status, out=None):
        text = driver.faults[-1] if "String" in name and driver.faults else Status(status).name
        _kept.append(buffer := ctypes.create_string_buffer(text.encode()))
        if out is None:  # The runtime returns the text, and the driver stores it.
            return ctypes.addressof(buffer)
        ctypes.c_void_p.from_address(out).value = ctypes.addressof(buffer)
        return Status.SUCCESS

    return explain
