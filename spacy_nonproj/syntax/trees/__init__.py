"""Trees as arrays of heads: validity, crossing arcs, lifting and lowering."""
