"""What a port prints, and when it agrees with the host."""

from pathlib import Path

from .process import RUN_SECONDS, Environment, Failure, require, run

HEAD_TOLERANCE_M = 1e-6
RELATIVE_TOLERANCE = 1e-3


class Report(dict[str, str]):
    """The `name: value` lines of a program."""

    @classmethod
    def of(cls, *command: str | Path, env: Environment | None = None) -> "Report":
        return cls.parse(run(*command, env=env, seconds=RUN_SECONDS))

    @classmethod
    def by_model(cls, *command: str | Path, env: Environment | None = None) -> dict[str, "Report"]:
        """Of firmware, which begins the report of each case with the name of its model."""
        parts = run(*command, env=env, seconds=RUN_SECONDS).split("model: ")[1:]
        return {report["model"]: report for report in (cls.parse(f"model: {part}") for part in parts)}

    @classmethod
    def parse(cls, text: str) -> "Report":
        return cls(line.split(": ", 1) for line in text.splitlines() if ": " in line)

    def __missing__(self, name: str) -> str:
        raise Failure(f"{name} is not in the report: {self}")

    def differences(self, other: "Report", prefix: str = "") -> tuple[float, float]:
        """Of the head, m, and of the peak field, relative."""
        head, field = f"{prefix}head_m", f"{prefix}peak_field_V_m"
        return abs(float(self[head]) - float(other[head])), self.relative_difference(other, field)

    def relative_difference(self, other: "Report", name: str) -> float:
        return abs(float(self[name]) / float(other[name]) - 1)

    def require_agreement(self, host: "Report", prefix: str = "") -> None:
        head, field = self.differences(host, prefix)
        require(head <= HEAD_TOLERANCE_M, f"{prefix}head_m is {head:.3g} m from the host's")
        require(field <= RELATIVE_TOLERANCE, f"{prefix}peak_field_V_m is {field:.3%} from the host's")
