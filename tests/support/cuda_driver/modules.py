"""The kernels that the mocked driver has loaded, and how it runs them on the host."""

import ctypes
import math
from functools import cached_property

import numpy as np

from support.cuda_driver.errors import Status, require
from support.cuda_host import stand_in


class Function:
    """One kernel on one device."""

    def __init__(self, name, signature, device):
        self.name, self.signature, self.device = name, signature, device
        self.source = ""
        self.given = ()  # The Python arguments of the latest call.

    def check_shape(self, grid, block):
        sides = zip((*grid, *block), (*stand_in.MAX_GRID, *stand_in.MAX_BLOCK), strict=True)
        fits = all(0 < side <= most for side, most in sides)
        fits &= math.prod(block) <= self.signature.most_threads
        require(fits, f"{self.name} cannot take the grid {grid} of blocks {block}")

    def read_arguments(self, pointers):
        """Return the bytes that CuPy packed for each parameter, as many as the cubin asks for."""
        wanted = self.signature.parameter_sizes
        # CuPy passes a Python number or an array's address in 8 bytes.
        given = [each.nbytes if isinstance(each, np.generic) else 8 for each in self.given]
        require(given == wanted, f"{self.name} takes arguments of {wanted} bytes, not {given}")
        addresses = (ctypes.c_void_p * len(wanted)).from_address(pointers)
        return list(map(ctypes.string_at, addresses, wanted))

    def addresses_in(self, arguments):
        """Return the arguments of the parameters that the host's compiler sees as pointers."""
        facts = (ctypes.c_int * (3 * len(arguments)))()
        self._export("parameters")(facts)
        pairs = zip(arguments, facts[::3], strict=True)
        return [int.from_bytes(each, "little") for each, is_pointer in pairs if is_pointer]

    def run(self, grid, block, arguments):
        pointers = (ctypes.c_char_p * len(arguments))(*arguments)
        has_ended = self._export("launch")((ctypes.c_uint * 6)(*grid, *block), pointers)
        require(has_ended, "only some threads of a block reached a barrier", Status.LAUNCH_FAILED)

    @cached_property
    def _library(self):
        return stand_in.compiled(self.source)

    def _export(self, suffix):
        return getattr(self._library, f"{self.name}_{suffix}")


def watch_raw_modules(functions):
    """Tell each Function what no driver is told: its source, and the sizes of its arguments."""
    import cupy

    class Kernel:
        def __init__(self, real, source):
            self._real, self._source = real, source

        def __getattr__(self, name):
            return getattr(self._real, name)

        def __call__(self, grid, block, args, **options):
            function = functions[self._real.kernel.ptr]  # CuPy loads it anew on each device.
            function.source, function.given = self._source, args
            try:
                self._real(grid, block, args, **options)
            finally:
                function.given = ()  # Or the arrays would never be freed.

    class RawModule(cupy.RawModule):
        def get_function(self, name):
            return Kernel(super().get_function(name), self.code)

    cupy.RawModule = RawModule
