"""Tuning a transformer through low-rank adapters, LoRA (Hu and others, 2022).

Its own weights never change. So they need no gradient and no optimizer, which halves the time.
"""

import torch
from torch import Tensor, nn

from .devices import Arithmetic, Product

# With an arithmetic that needs few shapes, a product in training has a multiple of so many rows.
ROW_UNIT = 32


class AdaptedLinear(nn.Module):
    """Takes the place of one of a transformer's linear layers.

    output = x (weight + up down^T)^T + bias

    weight: (n_out, n_in). down: (n_in, rank). up: (n_out, rank).
    """

    def __init__(self, linear: nn.Linear, arithmetic: Arithmetic) -> None:
        super().__init__()
        self.weight = linear.weight
        self.bias = linear.bias
        self.row_unit = ROW_UNIT if arithmetic.needs_few_shapes else 1
        self.pretrained = arithmetic.product(self.weight, self.bias)
        # In training, `down` and `up`. Otherwise None, and `merged` has the whole sum of weights.
        self.factors: tuple[Tensor, Tensor] | None = None
        self.merged: Product | None = None

    def forward(self, x: Tensor) -> Tensor:
        rows = x.reshape(-1, x.shape[-1])
        if self.factors is None:
            output = (self.merged or self.pretrained)(rows)
        elif n_extra := -len(rows) % self.row_unit:
            padded = torch.cat([rows, rows.new_zeros(n_extra, rows.shape[1])])
            output = self._in_training(padded, *self.factors)[: len(rows)]
        else:
            output = self._in_training(rows, *self.factors)
        return output.reshape(*x.shape[:-1], -1)

    def _in_training(self, rows: Tensor, down: Tensor, up: Tensor) -> Tensor:
        return self.pretrained(rows).addmm_(rows @ down, up.T)


class Adapters:
    """All the linear layers of a model, which it replaces with AdaptedLinear.

    The factors of all of them are stacked, in `down` of shape (n_in, rank) and `up` (n_out, rank).
    """

    def __init__(self, model: nn.Module, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.layers: list[AdaptedLinear] = []
        for parent in list(model.modules()):
            for name, child in list(parent.named_children()):
                if isinstance(child, nn.Linear):
                    self.layers.append(AdaptedLinear(child, arithmetic))
                    setattr(parent, name, self.layers[-1])
        self.inputs = [layer.weight.shape[1] for layer in self.layers]
        self.outputs = [layer.weight.shape[0] for layer in self.layers]

    def attach(self, down: Tensor, up: Tensor) -> None:
        """Use these factors in training, so that gradients reach them."""
        dtype = self.arithmetic.dtype
        pairs = zip(down.to(dtype).split(self.inputs), up.to(dtype).split(self.outputs))
        for layer, factors in zip(self.layers, pairs):
            layer.factors = factors
            layer.merged = None

    def merge(self, down: Tensor, up: Tensor) -> None:
        """Use these factors in parsing, where they then cost nothing."""
        is_tuned = bool(up.any())
        for layer, own_down, own_up in zip(
            self.layers, down.split(self.inputs), up.split(self.outputs)
        ):
            layer.factors = layer.merged = None
            if is_tuned:
                merged = torch.addmm(layer.weight.float(), own_up, own_down.T)
                layer.merged = self.arithmetic.product(merged.to(layer.weight.dtype), layer.bias)
