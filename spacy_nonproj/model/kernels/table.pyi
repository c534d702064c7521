INSTRUCTION_SET: str
# What Cython exports for other compiled modules.
__pyx_capi__: dict[str, object]
