from ..systems.system import System

class Scorer:
    system: System
    n_words: int
    n_labels: int
    n_move_features: int
    n_label_features: int

class HeadScorer:
    n_words: int
    n_trees: int
