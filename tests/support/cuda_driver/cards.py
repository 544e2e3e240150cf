"""The cards that the mocked driver can list."""

from typing import NamedTuple

from support.cuda_host.stand_in import MAX_BLOCK, MAX_GRID


class Card(NamedTuple):
    """What a card says of itself."""

    name: str
    multiprocessors: int
    threads_per_multiprocessor: int
    memory_bytes: int
    is_integrated: bool = False
    capability: tuple[int, int] = (8, 6)

    def properties(self):
        """Return fields of cudaDeviceProp. Those left out are 0."""
        return {
            "name": self.name.encode().ljust(256, b"\0"),
            "major": self.capability[0],
            "minor": self.capability[1],
            "multiProcessorCount": self.multiprocessors,
            "maxThreadsPerMultiProcessor": self.threads_per_multiprocessor,
            "totalGlobalMem": self.memory_bytes,
            "integrated": int(self.is_integrated),
            "warpSize": 32,
            "maxThreadsPerBlock": 1024,
            "maxThreadsDim": list(MAX_BLOCK),
            "maxGridSize": list(MAX_GRID),
            "maxBlocksPerMultiProcessor": 16,
            "regsPerBlock": 2**16,
            "regsPerMultiprocessor": 2**16,
            "sharedMemPerBlock": 48 * 1024,
            "sharedMemPerMultiprocessor": 100 * 1024,
            "l2CacheSize": 2**22,
            "unifiedAddressing": 1,
            "canMapHostMemory": 1,
        }

    def attribute(self, name):
        """Return a cudaDeviceAttr, or None if it is unknown. Most are named as properties are."""
        name = name.removeprefix("cudaDevAttr").removeprefix("ComputeCapability").lower()
        return {key.lower(): value for key, value in self.properties().items()}.get(name)


MID_RANGE = Card("Mocked mid-range card", 46, 1536, 8 * 2**30)
