from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import CodeArray, FloatArray

class Evidence(Protocol):
    @property
    def seen(self) -> FloatArray: ...
    @property
    def unseen(self) -> FloatArray: ...
    @property
    def depth(self) -> CodeArray: ...

class Chain(Protocol):
    @property
    def chance(self) -> FloatArray: ...
    @property
    def follow(self) -> CodeArray: ...
    @property
    def lift(self) -> NDArray[np.float32]: ...
    @property
    def linger(self) -> NDArray[np.float32]: ...
    @property
    def evidence(self) -> Evidence | None: ...

class Model:
    def __init__(
        self, chain: Chain, longest: int, mismatches: int, complement: CodeArray | None
    ) -> None:
        """For patterns of up to 64 letters and 7 mismatches. `complement` adds the other strand."""
