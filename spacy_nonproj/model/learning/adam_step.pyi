from numpy import ndarray

def adam_step(
    weights: ndarray,
    gradient: ndarray,
    mean: ndarray | None,
    variance: ndarray,
    rows: ndarray,
    clip: float,
    rate: float,
    beta1: float,
    beta2: float,
    epsilon: float,
    keep: float,
) -> None: ...
def move_towards(average: ndarray, weights: ndarray, rows: ndarray, share: float) -> None: ...
