"""Compiles SPIR-V for an AMD card with RADV, Mesa's driver for them. It needs no card.

The driver reads its environment once, so each family of cards needs a process of its own.
"""

import ctypes
import struct
from ctypes import byref, c_char, c_size_t, c_uint32, c_void_p
from pathlib import Path

from support import isolation

MANIFESTS = sorted(Path("/usr/share/vulkan/icd.d").glob("radeon_icd*.json"))
STORAGE_BINDINGS = 32  # Uniforms are gathered in a block, whose binding is the next.
_LONGEST_ARRAY = 16  # Of blocks at one binding.

# Vulkan's structure types.
_APPLICATION, _INSTANCE, _QUEUE, _DEVICE = 0, 1, 2, 3
_MODULE, _STAGE, _COMPUTE_PIPELINE, _PIPELINE_LAYOUT, _SET_LAYOUT = 16, 18, 29, 30, 32
_EXECUTABLE_FEATURES, _EXECUTABLE, _STATISTIC = 1000269000, 1000269003, 1000269004

_VERSION_1_1 = 1 << 22 | 1 << 12
_COMPUTE, _UNIFORM_BUFFER, _STORAGE_BUFFER, _CAPTURE_STATISTICS = 0x20, 6, 7, 0x40
_STATISTIC_FORM = "IP256s256sIQ"  # Its type, chain, name, description, format and value.


def statistics(family, modules):
    """Return the compiler's figures for each SPIR-V module, such as "VGPRs", by their names."""
    return isolation.call(
        _compile_all,
        family,
        modules,
        RADV_FORCE_FAMILY=family,
        VK_ICD_FILENAMES=":".join(map(str, MANIFESTS)),
        VK_LOADER_LAYERS_DISABLE="*",
        NODEVICE_SELECT="1",
        MESA_SHADER_CACHE_DISABLE="true",
    )


def _compile_all(family, modules):
    compiler = _Compiler()
    assert family in compiler.card.lower(), f"the driver compiles for {compiler.card}"
    return [compiler.statistics(module) for module in modules]


class _Compiler:
    """A Vulkan device that only makes pipelines."""

    def __init__(self):
        self._vulkan, self._kept = ctypes.CDLL("libvulkan.so.1"), []
        application = self._info(_APPLICATION, "PIPII", 0, 0, 0, 0, _VERSION_1_1)
        info = self._info(_INSTANCE, "IPIPIP", 0, application, 0, 0, 0, 0)
        instance = self._create("Instance", info)
        count, card = c_uint32(1), c_void_p()
        self._vulkan.vkEnumeratePhysicalDevices(instance, byref(count), byref(card))
        assert card, "the driver offers no device"
        properties = ctypes.create_string_buffer(4096)
        self._vulkan.vkGetPhysicalDeviceProperties(card, properties)
        self.card = ctypes.string_at(byref(properties, 20)).decode()

        queue = self._info(_QUEUE, "IIIP", 0, 0, 1, self._pack("f", 1))
        extensions = self._pack("P", self._bytes(b"VK_KHR_pipeline_executable_properties"))
        features = self._info(_EXECUTABLE_FEATURES, "I", 1)
        device = self._pack("IPIIPIPIPP", _DEVICE, features, 0, 1, queue, 0, 0, 1, extensions, 0)
        self._device = self._create("Device", card, device)
        self._layout = self._pipeline_layout()

    def statistics(self, spirv):
        code = self._info(_MODULE, "INP", 0, len(spirv), self._bytes(spirv))
        module = self._create("ShaderModule", self._device, code)
        stage = _STAGE, 0, 0, _COMPUTE, module.value, self._bytes(b"main"), 0
        fields = _CAPTURE_STATISTICS, *stage, self._layout.value, 0, 0
        info = self._info(_COMPUTE_PIPELINE, "I4xIPIIPPPPPi", *fields)
        pipeline = self._create("ComputePipelines", self._device, 0, 1, info)

        find = self._vulkan.vkGetDeviceProcAddr
        find.restype = ctypes.CFUNCTYPE(ctypes.c_int, *[c_void_p] * 4)
        read = find(self._device, b"vkGetPipelineExecutableStatisticsKHR")
        count, empty = c_uint32(64), struct.pack(_STATISTIC_FORM, _STATISTIC, 0, b"", b"", 0, 0)
        rows = (c_char * (count.value * len(empty))).from_buffer_copy(count.value * empty)
        executable = self._info(_EXECUTABLE, "PI", pipeline.value, 0)
        assert read(self._device, executable, byref(count), rows) == 0
        found = list(struct.iter_unpack(_STATISTIC_FORM, rows))[: count.value]
        return {row[2].partition(b"\0")[0].decode(): row[5] for row in found}

    def _pipeline_layout(self):
        kinds = [*[(_STORAGE_BUFFER, _LONGEST_ARRAY)] * STORAGE_BINDINGS, (_UNIFORM_BUFFER, 1)]
        rows = (
            struct.pack("IIIIP", at, kind, count, _COMPUTE, 0)
            for at, (kind, count) in enumerate(kinds)
        )
        info = self._info(_SET_LAYOUT, "IIP", 0, len(kinds), self._bytes(b"".join(rows)))
        sets = self._pack("P", self._create("DescriptorSetLayout", self._device, info).value)
        info = self._info(_PIPELINE_LAYOUT, "IIPIP", 0, 1, sets, 0, 0)
        return self._create("PipelineLayout", self._device, info)

    def _create(self, kind, *arguments):
        words = (c_size_t(each) if isinstance(each, int) else each for each in arguments)
        status = getattr(self._vulkan, f"vkCreate{kind}")(*words, None, byref(made := c_void_p()))
        assert status == 0, f"vkCreate{kind} returned {status}"
        return made

    def _info(self, kind, form, *fields):
        """Return the address of a Vulkan struct with nothing chained to it."""
        return self._pack(f"IP{form}", kind, 0, *fields)

    def _pack(self, form, *fields):
        return self._bytes(struct.pack(form, *fields))

    def _bytes(self, content):
        self._kept.append(ctypes.create_string_buffer(content))
        return ctypes.addressof(self._kept[-1])
