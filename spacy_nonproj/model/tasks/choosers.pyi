from numpy import ndarray

class Chooser:
    best: ndarray
    n_words: int
    n_scores: int
    def read(self, scores: ndarray, first: int = 0) -> ndarray: ...

class ClassChooser(Chooser):
    def __new__(cls, n_words: int, n_classes: int) -> ClassChooser: ...

class FieldChooser(Chooser):
    def __new__(cls, n_words: int, field: ndarray) -> FieldChooser: ...

class LemmaChooser(Chooser):
    starts: ndarray
    choices: ndarray
    def __new__(
        cls, types: ndarray, starts: ndarray, features: ndarray, choices: ndarray, table: ndarray
    ) -> LemmaChooser: ...
