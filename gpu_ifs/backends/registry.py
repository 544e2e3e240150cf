"""The list of back ends. Each is imported only when it is opened."""

from collections.abc import Callable, Iterable
from importlib import import_module
from types import ModuleType
from typing import NamedTuple, cast

from gpu_ifs.backends.base import Backend
from gpu_ifs.backends.gpu import probe
from gpu_ifs.backends.gpu.adapters import Adapter


class BackendSpec(NamedTuple):
    """How to open a back end, and what to expect of it. The defaults suit a GPU."""

    module: str  # It is under gpu_ifs.backends, and has `open_backend(threads)`.
    why_absent: Callable[[], str | None] = lambda: None  # A quick look, which `auto` goes by.
    task_samples: int = 2**31  # A few seconds of work for one thread of a cluster.
    bench_walkers: tuple[int, ...] = (2**22, 2**20, 2**18, 2**16, 2**14)  # From plenty to too few.
    remedy: str = "update the driver"  # What to do if it draws a wrong picture.
    # The module that lists its GPUs, if it can choose one. It has `adapters()` and `adapter()`, and
    # `open_backend` then also takes an adapter's ordinal.
    lister: str | None = None
    lists_software: bool = False  # Whether its list may hold a renderer that needs no GPU.

    def open(self, threads: int | None, adapter: Adapter | None = None) -> Backend:
        ordinal = () if adapter is None else (adapter.ordinal,)
        return cast(Backend, _imported(self.module).open_backend(threads, *ordinal))

    def adapters(self) -> Iterable[Adapter]:
        return cast(Iterable[Adapter], _imported(self.lister).adapters())

    def default_adapter(self) -> Adapter:
        return cast(Adapter, _imported(self.lister).adapter())


def _imported(module: str | None) -> ModuleType:
    return import_module(f"gpu_ifs.backends.{module}")


_REINSTALL = "reinstall gpu-ifs"
_CPU_WALKERS = (2**16, 2**14, 2**12, 2**10, 2**8)

# `auto` tries them in this order.
BACKENDS = {
    "cuda": BackendSpec(
        "gpu.cuda", probe.why_no_cuda, task_samples=2**35, lister="gpu.cuda_runtime"
    ),
    "gl": BackendSpec("gpu.gl", probe.why_no_gl, lister="gpu.gl_context", lists_software=True),
    "cpu": BackendSpec(
        "cpu.backend", task_samples=2**29, bench_walkers=_CPU_WALKERS, remedy=_REINSTALL
    ),
    "numpy": BackendSpec(
        "reference.backend", task_samples=2**23, bench_walkers=(), remedy=_REINSTALL
    ),
}
