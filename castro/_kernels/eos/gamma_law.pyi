from .model import Model

class GammaLaw(Model):
    def __init__(self, gamma: float, neutral: bool, gas_constant: float) -> None:
        """`gas_constant` is k / m_u. The model gives no entropy."""
