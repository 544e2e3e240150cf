"""The structs, constants and function signatures of the device source, for use from Python.

Each is declared once, in shaders/, and read from there. tests/backends/test_layouts.py compares
every offset with each compiler's. Only plain declarations are understood: a struct's fields come
before its methods, and a constant is a sum of products of numbers and other constants.
"""

import ctypes
import math
import re
from functools import cache
from typing import Any

import numpy as np

from gpu_ifs.shader_files import device_source

_SCALARS = {
    "uint": ctypes.c_uint32,
    "uint64": ctypes.c_uint64,
    "float": ctypes.c_float,
    "double": ctypes.c_double,
    "void": None,
}


class Pointer(ctypes.c_void_p):
    """A pointer argument of a native function. It takes an array, a record or None."""

    @classmethod
    def from_param(cls, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return ctypes.c_void_p(value.ctypes.data)
        return None if value is None else ctypes.byref(value)


class Declarations:
    """What one file of shaders/ declares, together with the files that it includes."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._code = re.sub("//.*", "", source)
        self._structs: dict[str, Any] = {}

    def constant(self, name: str) -> Any:
        """Return the value of a `#define` or a `constexpr`, as an int or a float."""
        text = self._after(f"#define {name} ", f" {name} = ")
        expression = re.split("[,;\n]", text, maxsplit=1)[0]
        return sum(math.prod(map(self._factor, term.split("*"))) for term in expression.split("+"))

    def struct(self, name: str) -> Any:
        """Return the ctypes class of a struct."""
        if name not in self._structs:
            body = self._after(f"struct {name} {{", f"struct ALIGNED_16 {name} {{")
            # The fields end at the closing brace or at the first method.
            *statements, _ = re.split("[(}]", body, maxsplit=1)[0].split(";")
            fields = [field for statement in statements for field in self._fields(statement)]
            self._structs[name] = type(name, (ctypes.Structure,), {"_fields_": fields})
        return self._structs[name]

    def dtype(self, name: str) -> Any:
        """Return the NumPy type of a struct, for arrays of it."""
        return np.dtype(self.struct(name))

    def record(self, name: str, /, **fields: Any) -> Any:
        """Return a struct with every field set by name.

        A pointer field takes an array, which the record keeps alive, or None.
        """
        struct = self.struct(name)
        if wrong := fields.keys() ^ {field for field, _ in struct._fields_}:
            raise TypeError(f"the struct {name} and its host code disagree on {sorted(wrong)}")
        record = struct()
        for field, value in fields.items():
            setattr(record, field, value.ctypes.data if isinstance(value, np.ndarray) else value)
        record.held = fields
        return record

    def exports(self) -> dict[str, tuple[Any, list[Any]]]:
        """Return the ctypes of the result and of the arguments of each EXPORT function."""
        found = {}
        for result, name, listed in re.findall(r"\nEXPORT (\w+) (\w+)\(([^)]*)\)", self._code):
            parameters = filter(None, listed.split(","))
            kinds = [Pointer if "*" in each else _SCALARS[each.split()[0]] for each in parameters]
            found[name] = _SCALARS[result], kinds
        return found

    def kernel_parameters(self, name: str) -> list[str]:
        """Return the names of a CUDA kernel's parameters, in order."""
        listed = self._after(f")\n{name}(").partition(")")[0]
        return [parameter.split()[-1] for parameter in listed.split(",")]

    def buffer_bindings(self) -> dict[str, int]:
        """Return the binding of each GLSL storage block `NAME_buffer`, by NAME."""
        blocks = re.findall(r"binding = (\d+)\)[\w ]* buffer (\w+)_buffer\b", self._code)
        return {name: int(binding) for binding, name in blocks}

    def uniforms(self) -> list[str]:
        """Return the names of a GLSL shader's uniforms."""
        return re.findall(r"\w+", " ".join(re.findall(r"\nuniform uint ([^;]*);", self._code)))

    def _after(self, *openings: str) -> str:
        for opening in openings:
            if (start := self._code.find(opening)) >= 0:
                return self._code[start + len(opening) :]
        raise LookupError(f"the device source has no {openings[0].strip()!r}")

    def _factor(self, text: str) -> Any:
        if not (word := text.strip())[0].isdigit():
            return self.constant(word)
        return float(word[:-1]) if word.endswith("f") else int(word.removesuffix("u"))

    def _fields(self, statement: str) -> list[tuple[str, Any]]:
        """Read one declaration, such as `float a, b`, `const uint* words` or `double mean[2]`."""
        kind, declarators = statement.strip().removeprefix("const ").split(maxsplit=1)
        fields = []
        for declarator in declarators.split(","):
            name, _, length = declarator.strip(" \n]").partition("[")
            if "*" in kind + name:
                ctype: Any = ctypes.c_void_p
            else:
                ctype = _SCALARS.get(kind) or self.struct(kind)
            fields.append((name.lstrip("*"), ctype * int(length) if length else ctype))
        return fields


@cache
def declarations(name: str) -> Declarations:
    """Return the declarations of a file of shaders/."""
    return Declarations(device_source(name))
