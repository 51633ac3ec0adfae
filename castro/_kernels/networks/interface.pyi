from ...arrays import Floats

class Rates:
    def evaluate_arrays(
        self, density: Floats, temperature: Floats, x: Floats, dx_dt: Floats, jacobians: Floats | None = None
    ) -> None:
        """Arrays have a row for each zone. A Jacobian is at fixed T, and has a last row of derivatives by ln T."""
