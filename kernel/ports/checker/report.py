"""What a port prints, and when it agrees with the host."""

from pathlib import Path

from .process import RUN_SECONDS, Environment, Failure, require, run

HEAD_TOLERANCE_M = 1e-6
FIELD_TOLERANCE = 1e-3


class Report(dict[str, str]):
    """The `name: value` lines of a program."""

    @classmethod
    def of(cls, *command: str | Path, env: Environment | None = None) -> "Report":
        lines = run(*command, env=env, seconds=RUN_SECONDS).splitlines()
        return cls(line.split(": ", 1) for line in lines if ": " in line)

    def __missing__(self, name: str) -> str:
        raise Failure(f"{name} is not in the report: {self}")

    def differences(self, other: "Report", prefix: str = "") -> tuple[float, float]:
        """Of the head, m, and of the peak field, relative."""
        head, field = f"{prefix}head_m", f"{prefix}peak_field_V_m"
        return (
            abs(float(self[head]) - float(other[head])),
            abs(float(self[field]) / float(other[field]) - 1),
        )

    def require_agreement(self, host: "Report", prefix: str = "") -> None:
        head, field = self.differences(host, prefix)
        require(head <= HEAD_TOLERANCE_M, f"{prefix}head_m is {head:.3g} m from the host's")
        require(field <= FIELD_TOLERANCE, f"{prefix}peak_field_V_m is {field:.3%} from the host's")
