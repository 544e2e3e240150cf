"""Pretend machines: several GPUs on the CUDA stand-in and on software OpenGL, and their faults."""

from functools import cache

from gpu_ifs.backends.gpu import cuda, gl_context, probe
from support.cuda_host import stand_in

INTEL = "Mesa Intel(R) Iris(R) Xe Graphics (TGL GT2)"
RADEON = "AMD Radeon RX 6700 XT (navi22, LLVM 15.0.6, DRM 3.49, 6.1.0)"
LLVMPIPE = "llvmpipe (LLVM 15.0.6, 256 bits)"
LOG = "flame.cu(7): warning: first things first\nflame.cu(12): error: the real cause"


def cuda_cards(host_cuda, *names):
    host_cuda.cards = [{"name": name.encode(), "integrated": "Orin" in name} for name in names]


def gl_cards(monkeypatch, *names):
    """Make EGL list these, of which None has no OpenGL 4.3. Return the list of those opened."""
    create, first, opened = gl_context._create_context, gl_context.adapter().ordinal, []

    def pretend(ordinal):
        if ordinal >= len(names):
            raise Exception(f"requested device index {ordinal}, but found {len(names)} devices")
        if names[ordinal] is None:
            raise Exception("eglCreateContext failed (0x3009)")
        context = create(first)
        context.info["GL_RENDERER"] = names[ordinal]
        opened.append(ordinal)
        return context

    monkeypatch.setattr(gl_context, "_create_context", pretend)
    monkeypatch.setattr(gl_context, "_look_at", cache(gl_context._look_at.__wrapped__))
    monkeypatch.setattr(probe, "may_have_gl_hardware", lambda: True)
    return opened


def refuse_flames(monkeypatch):
    """Make NVRTC refuse every flame's kernel, with a log of two lines."""
    module = stand_in.RawModule

    def compile_or_refuse(code, options):
        if options == cuda.SPECIALISED_OPTIONS:
            raise Exception(LOG)
        return module(code, options=options)

    monkeypatch.setattr(stand_in, "RawModule", compile_or_refuse)


def lose_cuda(monkeypatch, when=lambda: True):
    """Make every launch fail from the moment that `when()` is true."""
    launch = stand_in.RawKernel.__call__

    def launch_or_fail(*arguments, **keywords):
        if when():
            raise stand_in.CUDADriverError("CUDA_ERROR_LAUNCH_FAILED")
        launch(*arguments, **keywords)

    monkeypatch.setattr(stand_in.RawKernel, "__call__", launch_or_fail)
